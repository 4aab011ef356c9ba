// Every byte of every burst that the DMA's writer makes is within its job's destination, for any
// address and capacity, whatever the core gives, whatever stops the job, and from any power-up state.
//
// No solver finds the reason in 32-bit counters, so `invariants` state it, and are proved by induction.
module proof (
  input wire clock, submits, offers, is_last, is_bad, takes_word, takes_command, takes_ending,
  input wire [31:0] any_address, any_capacity,
  input wire [2:0] count,
  input wire [6:0] reading,
  input wire [5:0] writing,
  input wire [15:0] aborted,
  output wire bad, covered
);
  reg [1:0] age = 0;
  wire reset = !age[1];
  reg is_offered = 0;
  reg [31:0] offered_address = 0, offered_capacity = 0;
  wire ends_job, gives_word, gives_command, has_burst;
  wire [3:0] strobes;
  wire [31:0] burst_address;
  wire [7:0] burst_length;
  subject dut (
    .clock(clock), .reset(reset), .aborted(aborted),
    .destinations_valid(is_offered), .destinations_beat_address(offered_address),
    .destinations_beat_length(offered_capacity), .destinations_ready(ends_job),
    .reading_job(reading[4:0]), .reading_has_failed(reading[5]), .reading_is_quiet(reading[6]),
    .writing_job(writing[4:0]), .writing_has_failed(writing[5]),
    .sink_valid(offers), .sink_beat_data(32'd0), .sink_beat_count(count[2] ? 7'd4 : {4'd0, count}),
    .sink_beat_last(is_last), .sink_beat_error(is_bad),
    .words_valid(gives_word), .words_beat_strobes(strobes), .words_ready(takes_word),
    .commands_valid(gives_command), .commands_beat_burst_address(burst_address),
    .commands_beat_burst_length(burst_length), .commands_beat_step_has_burst(has_burst),
    .commands_ready(takes_command), .endings_ready(takes_ending)
  );

  // Yosys joins each of these to the signal of that name.
  (* hierconn *) wire [2:0] \dut.u_sequencer.state ;
  (* hierconn *) wire \dut.sequencer_starts , \dut.sequencer_runs , \dut.burster_is_idle ;
  (* hierconn *) wire [29:0] \dut.u_limiter.beats_left ;
  (* hierconn *) wire [1:0] \dut.u_limiter.tail ;
  (* hierconn *) wire \dut.u_limiter.is_at_tail , \dut.u_limiter.was_loaded ;
  (* hierconn *) wire \dut.limiter_source_valid , \dut.limiter_source_beat_last ;
  (* hierconn *) wire \dut.aligner_source_valid , \dut.aligner_source_beat_last ;
  (* hierconn *) wire [3:0] \dut.limiter_source_beat_keep , \dut.u_aligner.earlier_keep ;
  (* hierconn *) wire [5:0] \dut.limiter_source_beat_shift ;
  (* hierconn *) wire [5:0] \dut.u_burster.count ;
  localparam IDLE = 0, STARTING = 1, RUNNING = 2, CLOSING = 3, REPORTING = 5;
  wire [2:0] state = \dut.u_sequencer.state ;
  wire [29:0] beats_left = \dut.u_limiter.beats_left ;
  wire [3:0] limited = \dut.limiter_source_beat_keep , carried = \dut.u_aligner.earlier_keep ;
  wire has_job = !\dut.burster_is_idle ;
  wire has_limited = \dut.limiter_source_valid , has_aligned = \dut.aligner_source_valid ;
  wire limited_closes = has_limited && \dut.limiter_source_beat_last ;
  wire aligned_closes = has_aligned && \dut.aligner_source_beat_last ;

  // The job's destination, its words so far, and those of the burst that is being made.
  reg [31:0] address = 0, capacity = 0, sent = 0;
  reg [7:0] in_burst = 0;
  wire word_moves = gives_word && takes_word, command_moves = gives_command && takes_command;
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    else if (!is_offered || ends_job)
      {is_offered, offered_address, offered_capacity} <= {submits, any_address, any_capacity};
    sent <= sent + word_moves;
    in_burst <= command_moves ? 0 : in_burst + word_moves;
    if (\dut.sequencer_starts )
      {address, capacity, sent, in_burst} <= {offered_address, offered_capacity, 40'd0};
  end

  // Whether each byte in `keep`, of the word with so many before it, is among the first `bytes`.
  function fits(input [32:0] words, input [3:0] keep, input [34:0] bytes);
    fits = keep == 0 || {words, keep[3] ? 2'd3 : keep[2] ? 2'd2 : {1'b0, keep[1]}} < bytes;
  endfunction

  wire [1:0] lane = address[1:0];
  wire [29:0] word = burst_address[31:2] + in_burst;
  wire is_within = word == address[31:2] + sent[29:0] && fits(sent, strobes, capacity + {33'd0, lane})
      && (sent > 0 || (strobes & ~(4'hf << lane)) == 0);
  wire is_counted = has_burst ? burst_length + 9'd1 == in_burst + word_moves : in_burst + word_moves == 0;

  wire is_open = state == STARTING || state == RUNNING || state == CLOSING;
  wire [32:0] before_limited = sent + has_aligned, before_next = before_limited + has_limited;
  wire [13:0] invariants = {
    state <= REPORTING && \dut.sequencer_runs == (state == RUNNING),
    \dut.u_limiter.was_loaded == (state == STARTING),
    state == IDLE || is_offered && offered_address == address,
    // The closing word is the job's last, and leaves nothing behind.
    has_job == (is_open || limited_closes || aligned_closes),
    is_open ? !limited_closes && !aligned_closes
        : has_limited ? limited_closes && !aligned_closes : carried == 0 && aligned_closes == has_aligned,
    // The limiter has counted every word that is on its way.
    state != STARTING || before_next == 0 && carried == 0 && beats_left == capacity[31:2],
    state != RUNNING || before_next + beats_left <= capacity[31:2]
        && \dut.u_limiter.is_at_tail == (beats_left == 0),
    !is_open || \dut.u_limiter.tail == capacity[1:0],
    // Each byte on its way will land within the destination.
    !has_limited || fits(before_limited, limited, capacity) && \dut.limiter_source_beat_shift == lane,
    !has_limited || limited == 0 || limited[0] && !limited_closes,
    carried == 0 || fits(before_limited, carried, capacity + 35'd4) && (has_aligned ? strobes != 0 : sent > 0),
    !has_aligned || is_within,
    !has_job || word == address[31:2] + sent[29:0] && sent <= 32'h40000001,
    !has_job || in_burst == \dut.u_burster.count && in_burst <= {2'b00, ~burst_address[7:2]}
  };

  assign bad = reset ? is_offered
      : (word_moves && (strobes == 0 || !is_within)) || (command_moves && !is_counted) || !(&invariants);
  assign covered = !reset && word_moves && command_moves && sent == 2 && strobes == 4'b0011 && lane == 3;
endmodule
