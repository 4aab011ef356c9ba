// A mover of 2 lanes gives the beats of a plain model, which writes byte by byte into one history.
// From a step that reaches beyond the window of 16 or the stream's start on, all bytes are zero and the
// packet fails. One bit of each byte varies. With MIXES, a copy may follow a literal in one step.
//
// No solver finds the reason in the RAMs, so `invariants` state it, and are proved by induction.
@PARAMETERS@
module proof (
  input wire clock, offers, ends, copies, is_pair, ready,
  input wire [1:0] literals, leads,
  input wire [4:0] offset,
  output wire bad, covered
);
  reg [1:0] age = 0;
  wire reset = !age[1];
  `ifdef MIXES
  localparam MIXED = 1;
`else
  localparam MIXED = 0;
`endif
  // In a mover that mixes, an end that copies fails its packet.
  wire is_copy = copies && (MIXED || !ends);
  wire [1:0] length = ends ? 0 : is_pair ? 2 : 1;
  wire [1:0] leading = !is_copy || (MIXED && leads > length) ? length : MIXED ? leads : 0;
  // No step reads what it writes. One is taken only in a cycle with `ready`, so it need not be held.
  wire valid = !reset && offers && !(leading < length && offset + 1 < length);
  wire accepts, shows, shown_last, shown_error;
  wire [6:0] shown_count;
  wire [15:0] shown;
  subject dut (
    .clock(clock), .reset(reset), .sink_valid(valid), .sink_ready(accepts),
    .sink_beat_literals({7'd0, literals[1], 7'd0, literals[0]}),
`ifdef MIXES
    .sink_beat_leading({3'd0, leading}),
`endif
    .sink_beat_length({7'd0, length}), .sink_beat_copies(is_copy), .sink_beat_offset({11'd0, offset}),
    .sink_beat_end(ends), .source_valid(shows), .source_ready(ready), .source_beat_data(shown),
    .source_beat_count(shown_count), .source_beat_last(shown_last), .source_beat_error(shown_error)
  );

  // The next step's position, and the stream's bytes so far, up to 16.
  reg [3:0] given = 0;
  reg [4:0] filled = 0;
  reg has_failed = 0;
  wire fails = has_failed || (valid && is_copy && (ends || offset >= 16 || offset >= filled + leading));

  // The model's steps move beside the mover's, from stage 4, which enters, to stage 0, which is written.
  localparam STEP = 23;
  reg [4*STEP-1:0] steps = 0;
  wire [5*STEP-1:0] all = {valid, ends, fails, is_copy, length, leading, literals, offset[3:0], given, filled, steps};
  reg [15:0] history = 0;
  // The history before each stage's step, and after the last.
  wire [6*16-1:0] histories;
  assign histories[15:0] = history;
  genvar at;
  for (at = 0; at < 5; at = at + 1) begin : stage
    wire is_step, is_end, is_zero, reads;
    wire [1:0] count, lead, values;
    wire [3:0] back, to;
    wire [4:0] behind;
    assign {is_step, is_end, is_zero, reads, count, lead, values, back, to, behind} = all[STEP*at +: STEP];
    wire [3:0] from = to + ~back;
    reg [15:0] after;
    // The banks that it writes, and their bits.
    reg [1:0] banks, bits;
    reg [3:0] lane, place, source;
    always @* begin
      {after, banks, bits} = {histories[16*at +: 16], 4'd0};
      for (lane = 0; lane < 2; lane = lane + 1) begin
        place = to + lane;
        source = from + lane;
        if (is_step && lane < count) begin
          after[place] = !is_zero && (lane < lead ? values[lane[0]] : after[source]);
          banks[place[0]] = 1;
          bits[place[0]] = after[place];
        end
      end
    end
    assign histories[16*at+16 +: 16] = after;
    wire [3:0] next_to = to + count;
    wire [4:0] next_behind = behind + count > 16 ? 16 : behind + count;
    wire [8:0] start = {to, behind}, finish = !is_step ? start : is_end ? 9'd0 : {next_to, next_behind};
    // Literals, the near RAM or the far one.
    wire [1:0] origin = !reads ? 0 : back < 8 ? 1 : 2;
    wire reaches = reads && back + 1 >= count && back < behind + lead && (MIXED || lead == 0);
    wire is_sound = (behind == 16 || behind == to)
        && (!is_step || (count <= 2 && is_end == (count == 0) && lead <= count && (is_zero || (lead == count && (MIXED || !reads)) || reaches)));
  end

  // Yosys joins each of these to the signal of that name.
  (* hierconn *) wire [7:0] \dut.u_far.banks_0[0] , \dut.u_far.banks_0[1] , \dut.u_far.banks_0[2] , \dut.u_far.banks_0[3] ;
  (* hierconn *) wire [7:0] \dut.u_far.banks_0[4] , \dut.u_far.banks_0[5] , \dut.u_far.banks_0[6] , \dut.u_far.banks_0[7] ;
  (* hierconn *) wire [7:0] \dut.u_far.banks_1[0] , \dut.u_far.banks_1[1] , \dut.u_far.banks_1[2] , \dut.u_far.banks_1[3] ;
  (* hierconn *) wire [7:0] \dut.u_far.banks_1[4] , \dut.u_far.banks_1[5] , \dut.u_far.banks_1[6] , \dut.u_far.banks_1[7] ;
  (* hierconn *) wire [7:0] \dut.u_near.banks_0[0] , \dut.u_near.banks_0[1] , \dut.u_near.banks_0[2] , \dut.u_near.banks_0[3] ;
  (* hierconn *) wire [7:0] \dut.u_near.banks_1[0] , \dut.u_near.banks_1[1] , \dut.u_near.banks_1[2] , \dut.u_near.banks_1[3] ;
  wire [15:0] far = {
    \dut.u_far.banks_1[7] [0], \dut.u_far.banks_0[7] [0], \dut.u_far.banks_1[6] [0], \dut.u_far.banks_0[6] [0],
    \dut.u_far.banks_1[5] [0], \dut.u_far.banks_0[5] [0], \dut.u_far.banks_1[4] [0], \dut.u_far.banks_0[4] [0],
    \dut.u_far.banks_1[3] [0], \dut.u_far.banks_0[3] [0], \dut.u_far.banks_1[2] [0], \dut.u_far.banks_0[2] [0],
    \dut.u_far.banks_1[1] [0], \dut.u_far.banks_0[1] [0], \dut.u_far.banks_1[0] [0], \dut.u_far.banks_0[0] [0]
  };
  wire [7:0] near = {
    \dut.u_near.banks_1[3] [0], \dut.u_near.banks_0[3] [0], \dut.u_near.banks_1[2] [0], \dut.u_near.banks_0[2] [0],
    \dut.u_near.banks_1[1] [0], \dut.u_near.banks_0[1] [0], \dut.u_near.banks_1[0] [0], \dut.u_near.banks_0[0] [0]
  };
  (* hierconn *) wire \dut.placed_valid , \dut.placed_end , \dut.placed_fails , \dut.has_failed , \dut.is_full ;
  (* hierconn *) wire \dut.read_valid , \dut.read_end , \dut.read_fails ;
  (* hierconn *) wire \dut.fetched_valid , \dut.fetched_end , \dut.fetched_fails , \dut.written_valid , \dut.written_end ;
  (* hierconn *) wire [1:0] \dut.placed_origin , \dut.read_origin , \dut.fetched_lanes , \dut.written_lanes ;
  (* hierconn *) wire [3:0] \dut.placed_from , \dut.placed_to , \dut.read_from , \dut.read_to ;
  (* hierconn *) wire [3:0] \dut.fetched_to , \dut.written_to ;
  (* hierconn *) wire [4:0] \dut.place , \dut.placed_count , \dut.read_count ;
  (* hierconn *) wire [15:0] \dut.placed_literals , \dut.read_literals , \dut.far_read_data ;
  (* hierconn *) wire [15:0] \dut.bytes , \dut.written_bytes , \dut.row ;

  always @(posedge clock) begin
    if (reset) {age, history} <= {age + 2'd1, far};
    else if (ready) begin
      {steps, history, given, filled} <= {all[5*STEP-1:STEP], stage[0].after, stage[4].finish};
      if (valid) has_failed <= fails && !ends;
    end
  end

  // A beat leaves when it is full, and at the end with what there is.
  wire is_due = stage[0].is_step && (stage[0].is_end || stage[0].banks[1]);
  wire [1:0] bytes = stage[0].is_end ? stage[0].to[0] : 2;
  wire [1:0] expected = histories[16 + (stage[0].to & 14) +: 2] & ~(2'b11 << bytes);
  wire is_right = shown_count == bytes && lowest(shown) == expected && shown_last == stage[0].is_end
      && (!shown_last || shown_error == stage[0].is_zero);
  wire behaves = accepts == ready && shows == is_due && (!shows || is_right);

  function [1:0] lowest(input [15:0] pair);
    lowest = {pair[8], pair[0]};
  endfunction
  // Two lanes in the order of the banks, if the first is at `position`.
  function [1:0] banked(input [1:0] lanes, input [3:0] position);
    banked = position[0] ? {lanes[0], lanes[1]} : lanes;
  endfunction

  wire is_chained = {stage[0].is_sound, stage[1].is_sound, stage[2].is_sound, stage[3].is_sound, stage[4].is_sound} == 5'h1f
      && {stage[0].finish, stage[1].finish, stage[2].finish, stage[3].finish}
      == {stage[1].start, stage[2].start, stage[3].start, stage[4].start};
  wire is_entering = \dut.place [3:0] == given && (\dut.is_full || \dut.place [4]) == (filled == 16)
      && stage[3].is_zero == (\dut.placed_fails || \dut.has_failed )
      && has_failed == (stage[3].is_zero && !(stage[3].is_step && stage[3].is_end));
  wire is_placed = \dut.placed_valid == stage[3].is_step && (!stage[3].is_step
      || ({\dut.placed_end , \dut.placed_to , \dut.placed_from , lowest(\dut.placed_literals )}
          == {stage[3].is_end, stage[3].to, stage[3].from, stage[3].values}
        && \dut.placed_count == stage[3].count && (stage[3].is_zero || \dut.placed_origin == stage[3].origin)));
  wire [3:0] read_second = stage[2].from + 1;
  wire [1:0] far_bits = banked({history[read_second], history[stage[2].from]}, stage[2].from);
  wire [1:0] far_banks = banked(~(2'b11 << stage[2].count) & (2'b11 << stage[2].lead), stage[2].from);
  wire [1:0] read_values = stage[2].is_zero ? 0 : banked(stage[2].values, MIXED ? stage[2].from : 0);
  wire is_read = \dut.read_valid == stage[2].is_step && (!stage[2].is_step
      || ({\dut.read_end , \dut.read_fails , \dut.read_to , \dut.read_from , lowest(\dut.read_literals )}
          == {stage[2].is_end, stage[2].is_zero, stage[2].to, stage[2].from, read_values}
        && \dut.read_count == stage[2].count && \dut.read_origin == (stage[2].is_zero ? 0 : stage[2].origin)
        && (\dut.read_origin != 2 || ((lowest(\dut.far_read_data ) ^ far_bits) & far_banks) == 0)));
  wire is_fetched = \dut.fetched_valid == stage[1].is_step && \dut.fetched_lanes == stage[1].banks
      && (lowest(\dut.bytes ) & stage[1].banks) == stage[1].bits && (!stage[1].is_step
      || {\dut.fetched_end , \dut.fetched_fails , \dut.fetched_to } == {stage[1].is_end, stage[1].is_zero, stage[1].to});
  wire is_written = \dut.written_lanes == stage[0].banks && (lowest(\dut.written_bytes ) & stage[0].banks) == stage[0].bits
      && (!stage[0].is_step || {\dut.written_valid , \dut.written_end , \dut.written_to } == {1'b1, stage[0].is_end, stage[0].to})
      && (!stage[0].to[0] || \dut.row [0] == history[stage[0].to & 14]);
`ifdef MIXES
  (* hierconn *) wire [4:0] \dut.placed_leading ;
  (* hierconn *) wire [1:0] \dut.read_literals_2 ;
  wire is_mixed = (!stage[3].is_step || \dut.placed_leading == stage[3].lead)
      && (!stage[2].is_step || \dut.read_literals_2 == banked(~(2'b11 << stage[2].lead), stage[2].from));
`else
  wire is_mixed = 1;
`endif
  // The near RAM has the stream's last 8 bytes, and during a stall the far one is a step ahead.
  reg are_stored;
  reg [3:0] back, position;
  always @* begin
    are_stored = far == history || far == stage[0].after;
    for (back = 0; back < 8; back = back + 1) begin
      position = stage[1].to + ~back;
      if (back < stage[1].behind && near[position[2:0]] != histories[16 + position]) are_stored = 0;
    end
  end
  wire invariants = age == 2 && is_chained && is_entering && is_placed && is_read && is_fetched && is_written
      && is_mixed && are_stored;
  wire is_starting = {steps, given, filled, has_failed} == 0 && (age == 0 || \dut.written_lanes == 0);

  assign bad = reset ? !is_starting : !(behaves && invariants);
  assign covered = shows && expected == 3 && stage[0].origin == 2 && stage[0].lead == MIXED;
endmodule
