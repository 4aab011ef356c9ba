// A packet of any eight samples of 2 bits comes back from the encoder and the decoder as it went in.
module proof (input wire clock, input wire [1:0] sample, output wire bad, covered);
  localparam DEADLINE = 81;

  reg [6:0] cycle = 0;
  wire reset = cycle < 2;
  reg [3:0] sent = 0, received = 0;
  reg [15:0] samples = 0;
  wire offers = !reset && sent <= 8;
  wire accepts, shows, shown_end, shown_error;
  wire [7:0] shown;
  subject dut (
    .clock(clock), .reset(reset),
    .sink_valid(offers), .sink_ready(accepts), .sink_beat_data({6'd0, sample}), .sink_beat_end(sent == 8),
    .sink_beat_error(1'b0),
    .source_valid(shows), .source_ready(1'b1), .source_beat_data(shown), .source_beat_end(shown_end),
    .source_beat_error(shown_error)
  );

  wire leaves = !reset && shows;
  always @(posedge clock) begin
    cycle <= cycle + 1;
    if (offers && accepts) sent <= sent + 1;
    if (offers && accepts && sent < 8) samples[2 * sent +: 2] <= sample;
    if (leaves) received <= received + 1;
  end

  wire is_right = received < 8 ? !shown_end && shown == samples[2 * received +: 2]
      : received == 8 && shown_end && !shown_error;
  assign bad = (leaves && !is_right) || (cycle == DEADLINE && received != 9);
  assign covered = received == 9 && samples != 0;
endmodule
