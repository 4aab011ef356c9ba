// The DMA's write port sends each word in its place in its command's burst, and ends each burst after
// the words that it announces, whatever the stalls and the power-up state.
//
// The solver marks any one word by a strobe, and its burst by an address bit. Bursts have one word or two.
module proof (
  input wire clock, offers, closes, marks, takes_address, takes_word, responds, collects,
  output wire bad, covered
);
  reg [1:0] age = 0;
  wire reset = !age[1];

  // As the writer does it: a burst's command comes with its last word, or after it.
  reg has_word = 0, has_marked = 0, is_burst_marked = 0, marked_place = 0;
  wire has_room, takes_command;
  wire is_ready = !reset && has_room && takes_command;
  wire gives_word = is_ready && offers, is_marked = gives_word && marks && !has_marked;
  wire gives_command = is_ready && (closes || gives_word && has_word);

  // The memory takes a burst's words once it has its address, and then the next address.
  reg is_open = 0, is_open_marked = 0, place = 0, last_place = 0;
  wire awvalid, wvalid, wlast, awready = !reset && !is_open && takes_address, wready = is_open && takes_word;
  wire [31:0] awaddr;
  wire [7:0] awlen;
  wire [3:0] wstrb;
  subject dut (
    .clock(clock), .reset(reset),
    .sink_valid(gives_word), .sink_beat_data(32'd0), .sink_beat_strobes({3'b000, is_marked}),
    .sink_beat_last(1'b0), .sink_ready(has_room),
    .commands_valid(gives_command), .commands_ready(takes_command),
    .commands_beat_burst_address({is_marked || is_burst_marked, 31'd0}),
    .commands_beat_burst_length({7'd0, has_word && gives_word}),
    .commands_beat_step_has_burst(has_word || gives_word), .commands_beat_step_ends_job(1'b0),
    .endings_valid(1'b0), .endings_beat_status(3'd0), .endings_beat_written(32'd0),
    .bursts_valid(awvalid), .bursts_beat_address(awaddr), .bursts_beat_length(awlen),
    .bursts_ready(awready),
    .words_valid(wvalid), .words_beat_strobes(wstrb), .words_beat_last(wlast), .words_ready(wready),
    .responses_valid(responds), .responses_beat(1'b0), .outcomes_ready(collects)
  );

  always @(posedge clock) begin
    if (reset) age <= age + 1;
    has_word <= !gives_command && (has_word || gives_word);
    is_burst_marked <= !gives_command && (is_burst_marked || is_marked);
    if (is_marked) {has_marked, marked_place} <= {1'b1, has_word};
    if (awvalid && awready) {is_open, is_open_marked, place, last_place} <= {1'b1, awaddr[31], 1'b0, awlen[0]};
    if (wvalid && wready) {is_open, place} <= {place != last_place, 1'b1};
  end

  wire shows_word = is_open && wvalid;
  assign bad = shows_word
      && (wstrb[0] != (is_open_marked && place == marked_place) || wlast != (place == last_place));
  assign covered = shows_word && wstrb[0] && place;
endmodule
