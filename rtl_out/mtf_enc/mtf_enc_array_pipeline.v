// Runs freely behind a credit gate: it gives a beat for each that it takes, ready or not. Its
// stages, each feeding the next: ask, array, answer.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_array_pipeline (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [15:0] sink_beat_data,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [15:0] source_beat_data,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  wire ask_source_valid, array_sink_ready, array_source_valid, answer_sink_ready;
  wire [1:0] ask_source_beat_slot, array_source_beat_slot;
  wire [7:0] ask_source_beat_symbol, ask_source_beat_rank, array_source_beat_symbol;
  wire [7:0] array_source_beat_rank;

  mtf_enc_access_input u_ask (
    .clock(clock), .reset(reset),
    .sink_valid(sink_valid), .sink_beat_data(sink_beat_data), .sink_beat_end(sink_beat_end),
    .sink_beat_error(sink_beat_error), .sink_ready(sink_ready),
    .source_valid(ask_source_valid), .source_beat_slot(ask_source_beat_slot),
    .source_beat_symbol(ask_source_beat_symbol), .source_beat_rank(ask_source_beat_rank),
    .source_ready(array_sink_ready)
  );

  mtf_enc_array_encoder u_array (
    .clock(clock), .reset(reset),
    .sink_valid(ask_source_valid), .sink_beat_slot(ask_source_beat_slot),
    .sink_beat_symbol(ask_source_beat_symbol), .sink_beat_rank(ask_source_beat_rank),
    .sink_ready(array_sink_ready),
    .source_valid(array_source_valid), .source_beat_slot(array_source_beat_slot),
    .source_beat_symbol(array_source_beat_symbol), .source_beat_rank(array_source_beat_rank),
    .source_ready(answer_sink_ready)
  );

  mtf_enc_access_output u_answer (
    .clock(clock), .reset(reset),
    .sink_valid(array_source_valid), .sink_beat_slot(array_source_beat_slot),
    .sink_beat_symbol(array_source_beat_symbol), .sink_beat_rank(array_source_beat_rank),
    .sink_ready(answer_sink_ready),
    .source_valid(source_valid), .source_beat_data(source_beat_data),
    .source_beat_end(source_beat_end), .source_beat_error(source_beat_error),
    .source_ready(source_ready)
  );
endmodule
`default_nettype wire
