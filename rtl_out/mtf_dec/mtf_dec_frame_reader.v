// Gives `body` each frame of a packet as a packet of its own, and checks and joins the results.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_frame_reader (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [31:0] sink_beat_data,
  input  wire [1:0] sink_beat_tail,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [7:0] source_beat_data,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  wire deframer_source_valid, deframer_source_beat_end, deframer_source_beat_error;
  wire deframer_notes_valid, deframer_notes_beat_more, deframer_notes_beat_error;
  wire notes_sink_ready, notes_source_valid, notes_source_beat_more, notes_source_beat_error;
  wire body_sink_ready, body_source_valid, body_source_beat_end, body_source_beat_error;
  wire checker_sink_ready, checker_notes_ready;
  wire [1:0] deframer_source_beat_tail;
  wire [7:0] body_source_beat_data;
  wire [31:0] deframer_source_beat_data, deframer_notes_beat_value, notes_source_beat_value;

  mtf_dec_deframer u_deframer (
    .clock(clock), .reset(reset),
    .sink_valid(sink_valid), .sink_beat_data(sink_beat_data), .sink_beat_tail(sink_beat_tail),
    .sink_beat_end(sink_beat_end), .sink_beat_error(sink_beat_error), .sink_ready(sink_ready),
    .source_valid(deframer_source_valid), .source_beat_data(deframer_source_beat_data),
    .source_beat_tail(deframer_source_beat_tail), .source_beat_end(deframer_source_beat_end),
    .source_beat_error(deframer_source_beat_error), .source_ready(body_sink_ready),
    .notes_valid(deframer_notes_valid), .notes_beat_value(deframer_notes_beat_value),
    .notes_beat_more(deframer_notes_beat_more), .notes_beat_error(deframer_notes_beat_error),
    .notes_ready(notes_sink_ready)
  );

  mtf_dec_notes_pipeline u_notes (  // Queues each frame's trailer until its bytes are decoded.
    .clock(clock), .reset(reset),
    .sink_valid(deframer_notes_valid), .sink_beat_value(deframer_notes_beat_value),
    .sink_beat_more(deframer_notes_beat_more), .sink_beat_error(deframer_notes_beat_error),
    .sink_ready(notes_sink_ready),
    .source_valid(notes_source_valid), .source_beat_value(notes_source_beat_value),
    .source_beat_more(notes_source_beat_more), .source_beat_error(notes_source_beat_error),
    .source_ready(checker_notes_ready)
  );

  mtf_dec_body_pipeline u_body (  // Decodes code streams into bytes.
    .clock(clock), .reset(reset),
    .sink_valid(deframer_source_valid), .sink_beat_data(deframer_source_beat_data),
    .sink_beat_tail(deframer_source_beat_tail), .sink_beat_end(deframer_source_beat_end),
    .sink_beat_error(deframer_source_beat_error), .sink_ready(body_sink_ready),
    .source_valid(body_source_valid), .source_beat_data(body_source_beat_data),
    .source_beat_end(body_source_beat_end), .source_beat_error(body_source_beat_error),
    .source_ready(checker_sink_ready)
  );

  mtf_dec_checker u_checker (
    .clock(clock), .reset(reset),
    .sink_valid(body_source_valid), .sink_beat_data(body_source_beat_data),
    .sink_beat_end(body_source_beat_end), .sink_beat_error(body_source_beat_error),
    .sink_ready(checker_sink_ready),
    .source_valid(source_valid), .source_beat_data(source_beat_data),
    .source_beat_end(source_beat_end), .source_beat_error(source_beat_error),
    .source_ready(source_ready),
    .notes_valid(notes_source_valid), .notes_beat_value(notes_source_beat_value),
    .notes_beat_more(notes_source_beat_more), .notes_beat_error(notes_source_beat_error),
    .notes_ready(checker_notes_ready)
  );
endmodule
`default_nettype wire
