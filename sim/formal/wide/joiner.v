// A tree joins any four codes of up to 4 bits, the first lowest, in two cycles.
module proof (
  input wire clock, offers, ends, fails,
  input wire [15:0] any_bits,
  input wire [11:0] sizes,
  output wire bad, covered
);
  reg [1:0] age = 0;
  wire reset = !age[1];
  wire valid = !reset && offers;
  reg [55:0] codes;
  reg [15:0] joined;
  reg [9:0] length, total;
  reg [3:0] code;
  integer lane;
  always @* begin
    {joined, total} = 0;
    for (lane = 0; lane < 4; lane = lane + 1) begin
      length = sizes[3*lane +: 3] > 4 ? 4 : sizes[3*lane +: 3];
      code = any_bits[4*lane +: 4] & ~(4'hf << length);
      codes[14*lane +: 14] = {length, code};
      joined = joined | code << total;
      total = total + length;
    end
  end
  wire accepts, shows, shown_last, shown_error;
  wire [15:0] shown;
  wire [9:0] shown_length;
  subject dut (
    .clock(clock), .reset(reset), .sink_valid(valid), .sink_ready(accepts), .sink_beat_codes(codes),
    .sink_beat_last(ends), .sink_beat_error(fails), .source_valid(shows), .source_ready(1'b1),
    .source_beat_code_bits(shown), .source_beat_code_length(shown_length),
    .source_beat_last(shown_last), .source_beat_error(shown_error)
  );

  reg [28:0] later = 0, due = 0;
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    {due, later} <= {later, valid, ends, fails, total, joined};
  end

  assign bad = !reset && (!accepts || shows != due[28] || (shows && {shown_last, shown_error, shown_length, shown} != due[27:0]));
  assign covered = shows && shown_length == 16 && shown == 16'h8001;
endmodule
