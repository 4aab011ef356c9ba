// Queues each frame's trailer until its bytes are decoded. Its stages, each feeding the next:
// fifo, skid.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_notes_pipeline (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [31:0] sink_beat_value,
  input  wire sink_beat_more, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [31:0] source_beat_value,
  output wire source_beat_more, source_beat_error,
  input  wire source_ready
);
  wire fifo_source_valid, fifo_source_beat_more, fifo_source_beat_error, skid_sink_ready;
  wire [31:0] fifo_source_beat_value;

  mtf_dec_fifo #(.WIDTH(34)) u_fifo (
    .clock(clock), .reset(reset),
    .sink_valid(sink_valid), .sink_beat({sink_beat_error, sink_beat_more, sink_beat_value}),
    .sink_ready(sink_ready),
    .source_valid(fifo_source_valid),
    .source_beat({fifo_source_beat_error, fifo_source_beat_more, fifo_source_beat_value}),
    .source_ready(skid_sink_ready)
  );

  mtf_dec_skid_buffer #(.WIDTH(34)) u_skid (
    .clock(clock), .reset(reset),
    .sink_valid(fifo_source_valid),
    .sink_beat({fifo_source_beat_error, fifo_source_beat_more, fifo_source_beat_value}),
    .sink_ready(skid_sink_ready),
    .source_valid(source_valid),
    .source_beat({source_beat_error, source_beat_more, source_beat_value}),
    .source_ready(source_ready)
  );
endmodule
`default_nettype wire
