// What leaves `subject` is what entered it, whatever the stalls and the power-up state.
//
// The solver marks any one beat, which must come out after exactly the beats that were ahead of it.
module proof (
  input wire clock, offers, ends, ready, marks,
  input wire [7:0] data,
  output wire bad, covered
);
  // The bits of a byte that vary; and the turns at which a beat may be sent, or 0 for no limit.
  localparam @PARAMETERS@;

  reg [1:0] age = 0;
  wire reset = !age[1];
  reg valid = 0, is_end = 0;
  reg [7:0] value = 0;
  reg [2:0] turn = 0;
  wire accepts, shows, shown_end, shown_error;
  wire [7:0] shown;
  subject dut (
    .clock(clock), .reset(reset),
    .sink_valid(valid), .sink_ready(accepts), .sink_beat_data(value), .sink_beat_end(is_end), .sink_beat_error(1'b0),
    .source_valid(shows), .source_ready(ready), .source_beat_data(shown), .source_beat_end(shown_end),
    .source_beat_error(shown_error)
  );

  wire enters = valid && accepts, leaves = !reset && shows && ready;
  wire [8:0] beat = shown_end ? {1'b1, 7'd0, shown_error} : {1'b0, shown};
  reg [5:0] inside = 0, ahead = 0;
  reg [8:0] marked = 0, stalled = 0;
  reg is_marked = 0, is_stalled = 0, has_stalled = 0;
  // The cycles that a marked end has waited at the front: it must come without further input.
  reg [3:0] waited = 0;
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    else if (!valid || accepts) begin
      valid <= offers && (TURNS == 0 || turn < TURNS);
      {is_end, value} <= {ends, data & DATA};
      if (turn < TURNS) turn <= turn + 1;
    end
    inside <= inside + enters - leaves;
    if (!is_marked) begin
      is_marked <= enters && marks;
      marked <= is_end ? 9'h100 : {1'b0, value};
      ahead <= inside - leaves;
    end else if (leaves) begin
      is_marked <= ahead != 0;
      ahead <= ahead - 1;
    end
    {is_stalled, stalled} <= {!reset && shows && !ready, beat};
    has_stalled <= has_stalled || is_stalled;
    waited <= TURNS == 0 && is_marked && marked[8] && ready && !shows ? waited + 1 : 0;
  end

  wire is_due = leaves && is_marked && ahead == 0;
  assign bad = (is_stalled && (!shows || beat != stalled)) || (!reset && shows && inside == 0)
      || (is_due && beat != marked) || waited == 15;
  assign covered = is_due && marked == (DATA & 1) && has_stalled && inside > 1;
endmodule
