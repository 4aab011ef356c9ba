// Queues each packet's length and CRC for its trailer. Its stages, each feeding the next: fifo,
// skid.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_notes_pipeline (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [31:0] sink_beat,
  output wire sink_ready,
  output wire source_valid,
  output wire [31:0] source_beat,
  input  wire source_ready
);
  wire fifo_source_valid, skid_sink_ready;
  wire [31:0] fifo_source_beat;

  mtf_enc_notes_fifo #(.WIDTH(32)) u_fifo (
    .clock(clock), .reset(reset),
    .sink_valid(sink_valid), .sink_beat(sink_beat), .sink_ready(sink_ready),
    .source_valid(fifo_source_valid), .source_beat(fifo_source_beat),
    .source_ready(skid_sink_ready)
  );

  mtf_enc_skid_buffer #(.WIDTH(32)) u_skid (
    .clock(clock), .reset(reset),
    .sink_valid(fifo_source_valid), .sink_beat(fifo_source_beat), .sink_ready(skid_sink_ready),
    .source_valid(source_valid), .source_beat(source_beat), .source_ready(source_ready)
  );
endmodule
`default_nettype wire
