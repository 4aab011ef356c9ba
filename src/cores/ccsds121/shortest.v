// The row of cells gives a block of eight residuals of 4 bits the shortest code option, and breaks ties
// as the standard does. It holds for any block of the packet, with a reference sample or without.
module proof (input wire clock, offers, ready, marks, input wire [3:0] residual, output wire bad, covered);
  localparam [2:0] ZEROS = 0, PAIRS = 2, SPLIT = 3, UNCODED = 4;

  reg [1:0] age = 0;
  wire reset = !age[1];
  wire accepts, shows;
  wire [2:0] option;
  wire [5:0] id;
  subject dut (
    .clock(clock), .reset(reset),
    .sink_valid(offers && !reset), .sink_ready(accepts), .sink_beat_data({12'd0, residual}),
    .sink_beat_end(1'b0), .sink_beat_error(1'b0),
    .source_valid(shows), .source_ready(ready), .source_beat_option(option), .source_beat_argument(id),
    .source_beat_starts_interval(), .source_beat_has_reference(), .source_beat_ends_segment(),
    .source_beat_error()
  );

  // Each option's bits for the block so far, as the standard counts them. An interval has two blocks.
  reg [2:0] index = 0;
  reg [1:0] blocks_in = 0, blocks_out = 0;
  reg [3:0] first = 0;
  reg [10:0] uncoded = 0, pairs = 1, split0 = 0, split1 = 0, split2 = 0;
  wire is_reference = index == 0 && !blocks_in[0];
  wire [3:0] value = is_reference ? 4'd0 : residual;
  wire [10:0] sum = first + value;
  wire enters = offers && !reset && accepts, leaves = !reset && shows && ready;
  reg [1:0] marked = 0;
  reg is_counting = 0, is_counted = 0;
  wire counts = is_counting || (index == 0 && marks && !is_counted);
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    if (enters) {blocks_in, index} <= {blocks_in, index} + 1;
    if (leaves) blocks_out <= blocks_out + 1;
    if (enters && counts) begin
      {marked, is_counting, is_counted} <= {blocks_in, index != 7, index == 7};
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
  wire is_due = leaves && is_counted && blocks_out == marked;
  assign bad = is_due && (option != best || (best == SPLIT && id != split_id));
  assign covered = is_due && best == PAIRS && marked == 1;
endmodule
