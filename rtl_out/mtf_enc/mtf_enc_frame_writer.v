// Puts each packet of `body` in a frame.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_frame_writer (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [7:0] sink_beat_data,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [31:0] source_beat_data,
  output wire [1:0] source_beat_tail,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  wire tap_source_valid, tap_source_beat_end, tap_source_beat_error, tap_notes_valid;
  wire notes_sink_ready, notes_source_valid, body_sink_ready, body_source_valid;
  wire body_source_beat_end, body_source_beat_error, framer_sink_ready, framer_notes_ready;
  wire [1:0] body_source_beat_tail;
  wire [7:0] tap_source_beat_data;
  wire [31:0] tap_notes_beat, notes_source_beat, body_source_beat_data;

  mtf_enc_packet_meter u_tap (
    .clock(clock), .reset(reset),
    .sink_valid(sink_valid), .sink_beat_data(sink_beat_data), .sink_beat_end(sink_beat_end),
    .sink_beat_error(sink_beat_error), .sink_ready(sink_ready),
    .source_valid(tap_source_valid), .source_beat_data(tap_source_beat_data),
    .source_beat_end(tap_source_beat_end), .source_beat_error(tap_source_beat_error),
    .source_ready(body_sink_ready),
    .notes_valid(tap_notes_valid), .notes_beat(tap_notes_beat), .notes_ready(notes_sink_ready)
  );

  mtf_enc_notes_pipeline u_notes (  // Queues each packet's length and CRC for its trailer.
    .clock(clock), .reset(reset),
    .sink_valid(tap_notes_valid), .sink_beat(tap_notes_beat), .sink_ready(notes_sink_ready),
    .source_valid(notes_source_valid), .source_beat(notes_source_beat),
    .source_ready(framer_notes_ready)
  );

  mtf_enc_body_pipeline u_body (  // Encodes packets into code streams.
    .clock(clock), .reset(reset),
    .sink_valid(tap_source_valid), .sink_beat_data(tap_source_beat_data),
    .sink_beat_end(tap_source_beat_end), .sink_beat_error(tap_source_beat_error),
    .sink_ready(body_sink_ready),
    .source_valid(body_source_valid), .source_beat_data(body_source_beat_data),
    .source_beat_tail(body_source_beat_tail), .source_beat_end(body_source_beat_end),
    .source_beat_error(body_source_beat_error), .source_ready(framer_sink_ready)
  );

  mtf_enc_framer u_framer (
    .clock(clock), .reset(reset),
    .sink_valid(body_source_valid), .sink_beat_data(body_source_beat_data),
    .sink_beat_tail(body_source_beat_tail), .sink_beat_end(body_source_beat_end),
    .sink_beat_error(body_source_beat_error), .sink_ready(framer_sink_ready),
    .source_valid(source_valid), .source_beat_data(source_beat_data),
    .source_beat_tail(source_beat_tail), .source_beat_end(source_beat_end),
    .source_beat_error(source_beat_error), .source_ready(source_ready),
    .notes_valid(notes_source_valid), .notes_beat(notes_source_beat),
    .notes_ready(framer_notes_ready)
  );
endmodule
`default_nettype wire
