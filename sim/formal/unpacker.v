// Within a packet, any one bit of any word is in the unpacker's window at its own place, whatever
// the lengths of the codes before it.
module proof (
  input wire clock, valid, ready, marks,
  input wire [31:0] word,
  input wire [5:0] size,
  input wire [4:0] place,
  output wire bad, covered
);
  reg [1:0] age = 0;
  wire reset = !age[1];
  wire [5:0] length = size > 32 ? 6'd32 : size;
  wire accepts, shows, shown_end;
  wire [31:0] window;
  subject dut (
    .clock(clock), .reset(reset), .sink_valid(valid && !reset), .sink_ready(accepts),
    .sink_beat_data(word), .sink_beat_tail(2'd0), .sink_beat_end(1'b0), .sink_beat_error(1'b0),
    .source_valid(shows), .source_ready(ready), .source_beat_bits(window), .source_beat_length(),
    .source_beat_end(shown_end), .source_beat_error(), .length(length), .no_code(1'b0),
    .tries(), .closes(), .head(), .room()
  );

  // Places in the stream, modulo four words: the next word's, the window's, and the marked bit's.
  reg [1:0] words = 0;
  reg [6:0] start = 0, marked = 0;
  reg is_marked = 0, value = 0;
  wire [6:0] ahead = marked - start, inside = {words, 5'd0} - start;
  wire enters = !reset && valid && accepts, leaves = !reset && shows && ready;
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    words <= words + enters;
    if (leaves) start <= start + length;
    if (!is_marked) {is_marked, marked, value} <= {enters && marks, words, place, word[place]};
    else if (leaves && ahead < length) is_marked <= 0;
  end

  wire is_due = !reset && shows && is_marked && ahead < 32;
  assign bad = (is_due && window[ahead[4:0]] != value) || (!reset && (shown_end || shows != (inside > 32)));
  assign covered = is_due && value && start > 70;
endmodule
