// Any one bit of any code leaves the packer at its own place, and a packet ends on a whole byte.
module proof (
  input wire clock, offers, ends, ready, marks,
  input wire [31:0] bits,
  input wire [5:0] size,
  input wire [4:0] place,
  output wire bad, covered
);
  reg [1:0] age = 0;
  wire reset = !age[1];
  reg valid = 0, is_end = 0;
  reg [31:0] code = 0;
  reg [5:0] length = 0;
  wire accepts, shows, shown_end;
  wire [31:0] shown;
  wire [1:0] tail;
  subject dut (
    .clock(clock), .reset(reset), .sink_valid(valid), .sink_ready(accepts),
    .sink_beat_bits(code & ~(32'hffffffff << length)), .sink_beat_length(length),
    .sink_beat_end(is_end), .sink_beat_error(1'b0), .source_valid(shows), .source_ready(ready),
    .source_beat_data(shown), .source_beat_tail(tail), .source_beat_end(shown_end), .source_beat_error()
  );

  // The bits that wait for a word to fill, and the marked one's place among them.
  reg [4:0] inside = 0, kept_place = 0;
  reg is_kept = 0, kept = 0;
  wire [5:0] total = is_end ? (inside + 6'd7) & 6'h38 : inside + length;
  wire is_marked = is_kept || (marks && valid && !is_end && place < length);
  wire [5:0] at = is_kept ? kept_place : inside + place;
  wire value = is_kept ? kept : code[place];
  wire is_due = shows && is_marked && at < 32;
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    else if (!valid || accepts) {valid, is_end, code, length} <= {offers, ends, bits, size > 32 ? 6'd32 : size};
    if (valid && ready) begin
      inside <= is_end ? 0 : total;
      {is_kept, kept_place, kept} <= {is_marked && !is_due, at[4:0], value};
    end
  end

  assign bad = !reset && (shows != (valid && (is_end || total >= 32)) || (is_due && shown[at[4:0]] != value)
      || (shows && (shown_end != (total < 32) || (shown_end && tail != total[4:3])))
      || (valid && accepts != (ready && !(is_end && total >= 32))));
  assign covered = is_due && is_kept && kept && shown_end;
endmodule
