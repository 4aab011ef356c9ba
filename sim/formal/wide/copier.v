// Each byte that a copier of 2 lanes gives is its literal, or the byte at its copy's distance. From
// a copy that reaches beyond the window of 16 or the stream's start on, all are zero and the packet
// fails. One bit of each byte varies, and a phrase has up to 7 bytes.
//
// With MIXES, a copy may follow literals in one phrase.
@PARAMETERS@
module proof (
  input wire clock, offers, ends, copies, ready, marks_end, marks_bit,
  input wire [1:0] literals, literal_count,
  input wire [2:0] size, marked_byte,
  input wire [4:0] offset,
  output wire bad, covered
);
  reg [1:0] age = 0;
  wire reset = !age[1];
  // The copier takes a phrase only in a cycle in which it is ready, so it need not be held.
  wire is_copy = copies && !ends;
`ifdef MIXES
  wire has_literals = !ends;
`else
  wire has_literals = !ends && !is_copy;
`endif
  wire [2:0] leading = !has_literals ? 0 : literal_count > 2 ? 2 : literal_count;
  wire [2:0] length = is_copy ? size : leading;
  wire valid = !reset && offers && (ends || length > (is_copy ? leading : 0));
  wire accepts, shows, shown_last, shown_error, takes_bit, is_due, is_broken, is_reached;
  wire [6:0] shown_count;
  wire [15:0] shown;
  wire [7:0] due_place;
  subject dut (
    .clock(clock), .reset(reset), .sink_valid(valid), .sink_ready(accepts),
    .sink_beat_literals({7'd0, literals[1], 7'd0, literals[0]}),
`ifdef MIXES
    .sink_beat_leading({2'd0, leading}),
`endif
    .sink_beat_length({6'd0, length}), .sink_beat_copies(is_copy), .sink_beat_offset({11'd0, offset}),
    .sink_beat_end(ends), .source_valid(shows), .source_ready(ready), .source_beat_data(shown),
    .source_beat_count(shown_count), .source_beat_last(shown_last), .source_beat_error(shown_error)
  );

  // The stream's bytes so far, up to the window's; and the last bytes out, the latest lowest.
  reg [4:0] filled = 0, marked_offset = 0;
  reg [15:0] history = 0;
  reg has_failed = 0, is_copied = 0, marked = 0;
  wire gives = valid && accepts;
  wire is_too_far = is_copy && (offset >= 16 || offset >= filled + leading);
  wire is_literal = marked_byte < leading;
  monitor #(2, 8'h01) monitor (
    .clock(clock), .reset(reset), .length(gives ? {1'b0, length, 3'd0} : 7'd0), .ends(gives && ends),
    // The literals before a failing copy may be lost with it.
    .fails(has_failed), .marks_end(marks_end), .marks_bit(marks_bit && !(is_too_far && is_literal)),
    .place({1'b0, marked_byte, 3'd0}),
    .shows(shows), .ready(ready), .last(shown_last), .error(shown_error), .count(shown_count), .data(shown),
    .takes_bit(takes_bit), .is_due(is_due), .due_place(due_place), .bad(is_broken), .covered(is_reached)
  );
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    if (gives) filled <= ends ? 0 : filled + length > 16 ? 16 : filled + length;
    if (gives) has_failed <= !ends && (has_failed || is_too_far);
    if (takes_bit) begin
      is_copied <= !has_failed && !is_too_far && !is_literal;
      marked <= !has_failed && is_literal && literals[marked_byte[0]];
      marked_offset <= offset;
    end
    if (shows && ready) history <= {history, shown[0], shown[8]};
  end

  wire [15:0] before = due_place[3] ? {history, shown[0]} : history;
  wire expected = is_copied ? before[marked_offset[3:0]] : marked;
  assign bad = is_broken || (is_due && shown[due_place] != expected);
  assign covered = is_reached && is_copied && expected && marked_offset >= 8;
endmodule
