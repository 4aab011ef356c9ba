// A packer of 8 bits gives the words of a plain model, which appends each piece to the bits that wait.
module proof (
  input wire clock, offers, ends, fails, ready,
  input wire [7:0] bits,
  input wire [3:0] size,
  output wire bad, covered
);
  reg [1:0] age = 0;
  wire reset = !age[1];
  // A piece is taken only in a cycle with `ready`, so it need not be held.
  wire valid = !reset && offers;
  wire [3:0] code_length = size > 8 ? 8 : size;
  wire [7:0] code = bits & ~(8'hff << code_length);
  wire accepts, shows, shown_last, shown_error;
  wire [9:0] shown_length;
  wire [7:0] shown;
  subject dut (
    .clock(clock), .reset(reset), .sink_valid(valid), .sink_ready(accepts),
    .sink_beat_code_bits(code), .sink_beat_code_length({6'd0, code_length}), .sink_beat_aligns(1'b0),
    .sink_beat_last(ends), .sink_beat_error(fails), .sink_beat_user(2'd0),
    .source_valid(shows), .source_ready(ready), .source_beat_code_bits(shown),
    .source_beat_code_length(shown_length), .source_beat_last(shown_last), .source_beat_error(shown_error)
  );

  // Each piece reaches the model two steps later, with the count of the bits before it.
  reg [2:0] phase = 0;
  reg [17:0] placed = 0, turned = 0;
  wire is_piece, is_end, has_failed;
  wire [2:0] start;
  wire [3:0] length;
  wire [7:0] piece;
  assign {is_piece, is_end, has_failed, start, length, piece} = turned;
  reg [7:0] waiting = 0;
  wire [15:0] joined = waiting | piece << start;
  wire [4:0] total = start + length;

  // A word is its validity, its end, its failure, its length and its bits. A packet's last piece may
  // make two, and then the second waits a step.
  wire spills = is_end && total > 8;
  wire [3:0] first_length = total > 8 ? 8 : total, second_length = total - 8;
  wire [14:0] first = {1'b1, is_end && !spills, has_failed, first_length, joined[7:0]};
  wire [14:0] second = {2'b11, has_failed, second_length, joined[15:8]};
  wire has_first = is_piece && (is_end || total >= 8), has_second = is_piece && spills;
  reg [14:0] owed = 0, word = 0;
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    if (ready) begin
      if (valid) phase <= ends ? 0 : phase + code_length;
      {turned, placed} <= {placed, valid, ends, fails, phase, code_length, code};
      if (is_piece) waiting <= is_end ? 0 : has_first ? joined[15:8] : joined[7:0];
      word <= owed[14] ? owed : has_first ? first : 0;
      owed <= has_second ? second : owed[14] && has_first ? first : 0;
    end
  end

  wire is_right = {shown_last, shown_length, shown} == {word[13], 6'd0, word[11:0]}
      && (!shown_last || shown_error == word[12]);
  // No third word ever waits.
  assign bad = !reset && (accepts != ready || shows != word[14] || (shows && !is_right) || (owed[14] && has_second));
  assign covered = shows && owed[14] && word[13] && shown == 1;
endmodule
