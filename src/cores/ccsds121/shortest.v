// The row of cells gives any block of eight residuals of 4 bits the shortest code option, and breaks
// ties as the standard does. The solver marks the first block, which has a reference sample, or the second.
module proof (input wire clock, marks_second, input wire [3:0] residual, output wire bad, covered);
  localparam [2:0] ZEROS = 0, PAIRS = 2, SPLIT = 3, UNCODED = 4;

  reg [1:0] age = 0;
  wire reset = !age[1];
  wire shows;
  wire [2:0] option;
  wire [5:0] id;
  subject dut (
    .clock(clock), .reset(reset),
    .sink_valid(!reset), .sink_ready(), .sink_beat_data({12'd0, residual}),
    .sink_beat_end(1'b0), .sink_beat_error(1'b0),
    .source_valid(shows), .source_ready(1'b1), .source_beat_option(option), .source_beat_argument(id),
    .source_beat_starts_interval(), .source_beat_has_reference(), .source_beat_ends_segment(),
    .source_beat_error()
  );

  // Each option's bits for the marked block, as the standard counts them.
  reg [1:0] marked = 0, block = 0, plans = 0;
  reg [2:0] index = 0;
  reg [3:0] first = 0;
  reg [10:0] uncoded = 0, pairs = 1, split0 = 0, split1 = 0, split2 = 0;
  wire is_reference = block == 0 && index == 0;
  wire [3:0] value = is_reference ? 4'd0 : residual;
  wire [10:0] sum = first + value;
  always @(posedge clock) begin
    if (reset) {age, marked} <= {age + 2'd1, 1'b0, marks_second};
    else {plans, block, index} <= {plans + shows, {block, index} + 5'd1};
    if (!reset && block == marked) begin
      first <= value;
      if (index[0]) pairs <= pairs + (sum * (sum + 1) >> 1) + value + 1;
      if (!is_reference) begin
        uncoded <= uncoded + 4;
        split0 <= split0 + value + 1;
        split1 <= split1 + (value >> 1) + 2;
        split2 <= split2 + (value >> 2) + 3;
      end
    end
  end

  wire [5:0] split_id = split0 <= split1 && split0 <= split2 ? 1 : split1 <= split2 ? 2 : 3;
  wire [10:0] split = split_id == 1 ? split0 : split_id == 2 ? split1 : split2;
  wire [2:0] best = pairs == 5 ? ZEROS : uncoded <= pairs && uncoded <= split ? UNCODED
      : pairs <= split ? PAIRS : SPLIT;
  wire is_due = !reset && shows && plans == marked;
  assign bad = is_due && (option != best || (best == SPLIT && id != split_id));
  assign covered = is_due && best == PAIRS && marked == 1;
endmodule
