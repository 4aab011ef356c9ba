// A splitter of 4 lanes cuts each phrase into steps of at most a beat that stand for the same bytes,
// none of which reads what it writes. A phrase has up to 31 bytes, and a distance of up to 16.
//
// With MIXES, a copy may follow literals in one phrase.
@PARAMETERS@
module proof (
  input wire clock, offers, ends, copies, ready,
  input wire [31:0] literals,
  input wire [2:0] leads,
  input wire [4:0] size,
  input wire [3:0] offset,
  output wire bad, covered
);
  reg [1:0] age = 0;
  wire reset = !age[1];
  wire is_copy = copies && !ends;
  wire [4:0] length = ends ? 0 : size;
  wire accepts, shows, shown_copies, shown_end;
  wire [31:0] shown_literals;
  wire [8:0] shown_length;
  wire [15:0] shown_offset;
`ifdef MIXES
  wire [4:0] leading = is_copy ? leads : length, shown_leading;
`else
  wire [4:0] leading = 0, shown_leading = 0;
`endif
  // A phrase is taken only in a cycle in which it is accepted, so it need not be held.
  wire valid = !reset && offers && (ends || (is_copy ? leading <= 4 && leading < size : size >= 1 && size <= 4));
  subject dut (
    .clock(clock), .reset(reset), .sink_valid(valid), .sink_ready(accepts), .sink_beat_literals(literals),
`ifdef MIXES
    .sink_beat_leading(leading), .source_beat_leading(shown_leading),
`endif
    .sink_beat_length({4'd0, length}), .sink_beat_copies(is_copy), .sink_beat_offset({12'd0, offset}),
    .sink_beat_end(ends), .source_valid(shows), .source_ready(ready), .source_beat_literals(shown_literals),
    .source_beat_length(shown_length), .source_beat_copies(shown_copies), .source_beat_offset(shown_offset),
    .source_beat_end(shown_end)
  );

  // The phrase that is being cut, and the one whose step is shown, with its bytes in earlier steps.
  reg [48:0] held = 0, cut = 0;
  reg is_last = 0;
  reg [4:0] done = 0;
  wire is_phrase, is_end, has_copy;
  wire [4:0] whole, lead;
  wire [3:0] back;
  wire [31:0] values;
  assign {is_phrase, is_end, has_copy, whole, lead, back, values} = cut;
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    if (accepts) held <= {valid, ends, is_copy, length, leading, offset, literals};
    if (ready && !reset) {cut, is_last, done} <= {held, accepts, is_phrase && !is_last ? done + shown_length[4:0] : 5'd0};
  end

  // A step may read whole periods farther back, as long as the copy has written those.
  wire [5:0] copied = done > lead ? done - lead : 0, period = back + 1, distance = shown_offset[3:0] + 1;
  wire is_periodic = shown_offset < 16 && (distance == period
      || (distance <= 8 && distance <= period + copied && period < 4 && distance % period[1:0] == 0));
  wire reads = has_copy && shown_leading < shown_length;
  wire is_right = {shown_end, shown_copies} == {is_end, has_copy} && (done != 0 || shown_literals == values)
      && shown_leading == (done == 0 ? lead : 0) && shown_leading <= shown_length
      && shown_length <= 4 && (shown_length == 0) == is_end
      && (is_last ? done + shown_length == whole : done + shown_length < whole)
      && (!has_copy || is_periodic) && (!reads || distance >= shown_length);
  assign bad = !reset && ((accepts && !ready) || shows != is_phrase || (shows && !is_right));
  assign covered = shows && is_last && period == 1 && distance == 4;
endmodule
