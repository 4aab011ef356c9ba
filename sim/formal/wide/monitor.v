// Follows beats of N bytes against the bits that were given for them. Each beat but a packet's last
// is full, a stalled beat stays, and each packet ends where it was given, in time.
//
// The solver marks any one end, or any one bit, whose value the harness must check when it is due.
module monitor #(parameter N = 1) (
  input wire clock, reset,
  // So many bits are given in this cycle; the packet may end after them, and have failed.
  input wire [6:0] length,
  input wire ends, fails,
  input wire marks_end, marks_bit,
  input wire [6:0] place,
  input wire shows, ready, last, error,
  input wire [6:0] count,
  input wire [8*N-1:0] data,
  // The marked bit is the one at `place` now; and it leaves now, as the bit `due_place` of `data`.
  output wire takes_bit, is_due,
  output wire [7:0] due_place,
  output wire bad, covered
);
  wire leaves = !reset && shows && ready;
  wire [7:0] leaving = leaves ? 8 * count : 0;
  // The bits and the ends that have not left, in all and before the mark.
  reg [7:0] bits = 0, bits_ahead = 0;
  reg [3:0] packets = 0, packets_ahead = 0, waited = 0;
  reg has_bit = 0, has_end = 0, has_failed = 0, is_stalled = 0, has_stalled = 0;
  wire [8*N+8:0] beat = {last, last && error, count, data};
  reg [8*N+8:0] stalled = 0;

  wire is_free = !has_bit && !has_end;
  wire takes_end = is_free && marks_end && ends;
  wire end_is_due = has_end && leaves && last && packets_ahead == 0;
  assign takes_bit = is_free && marks_bit && !takes_end && place < length;
  assign is_due = has_bit && bits_ahead < leaving;
  assign due_place = bits_ahead;
  always @(posedge clock) begin
    bits <= bits + length - leaving;
    packets <= packets + ends - (leaves && last);
    bits_ahead <= (is_free ? bits + (takes_end ? length : place) : bits_ahead) - leaving;
    packets_ahead <= (is_free ? packets : packets_ahead) - (leaves && last);
    has_bit <= takes_bit || (has_bit && !is_due);
    has_end <= takes_end || (has_end && !end_is_due);
    if (is_free) has_failed <= fails;
    {is_stalled, stalled} <= {!reset && shows && !ready, beat};
    has_stalled <= has_stalled || is_stalled;
    waited <= has_end && ready && !shows ? waited + 1 : 0;
  end

  wire is_malformed = count > N || (!last && count != N) || |(data >> 8 * count);
  wire is_unprompted = 8 * count > bits || (last && packets == 0);
  assign bad = (is_stalled && (!shows || beat != stalled))
      || (!reset && shows && (is_malformed || is_unprompted))
      || (is_due && packets_ahead != 0) || (has_bit && !is_due && leaves && last && packets_ahead == 0)
      || (end_is_due && (bits_ahead != leaving || error != has_failed)) || waited == 15;
  assign covered = is_due && has_stalled;
endmodule
