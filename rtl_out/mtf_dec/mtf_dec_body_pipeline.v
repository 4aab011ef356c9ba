// Decodes code streams into bytes. Its stages, each feeding the next: payload_skid, splitter,
// coder, symbol_skid, symbol_guard, list.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_body_pipeline (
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
  wire payload_skid_source_valid, payload_skid_source_beat_end, payload_skid_source_beat_error;
  wire splitter_sink_ready, splitter_source_valid, splitter_source_beat_end;
  wire splitter_source_beat_error, coder_sink_ready, coder_source_valid, coder_source_beat_end;
  wire coder_source_beat_error, symbol_skid_sink_ready, symbol_skid_source_valid;
  wire symbol_skid_source_beat_end, symbol_skid_source_beat_error, symbol_guard_sink_ready;
  wire symbol_guard_source_valid, symbol_guard_source_beat_end, symbol_guard_source_beat_error;
  wire list_sink_ready;
  wire [1:0] payload_skid_source_beat_tail;
  wire [5:0] splitter_source_beat_length;
  wire [15:0] coder_source_beat_data, symbol_skid_source_beat_data, symbol_guard_source_beat_data;
  wire [31:0] payload_skid_source_beat_data, splitter_source_beat_bits;

  mtf_dec_skid_buffer #(.WIDTH(36)) u_payload_skid (
    .clock(clock), .reset(reset),
    .sink_valid(sink_valid),
    .sink_beat({sink_beat_error, sink_beat_end, sink_beat_tail, sink_beat_data}),
    .sink_ready(sink_ready),
    .source_valid(payload_skid_source_valid),
    .source_beat({payload_skid_source_beat_error, payload_skid_source_beat_end,
        payload_skid_source_beat_tail, payload_skid_source_beat_data}),
    .source_ready(splitter_sink_ready)
  );

  mtf_dec_code_splitter u_splitter (
    .clock(clock), .reset(reset),
    .sink_valid(payload_skid_source_valid), .sink_beat_data(payload_skid_source_beat_data),
    .sink_beat_tail(payload_skid_source_beat_tail), .sink_beat_end(payload_skid_source_beat_end),
    .sink_beat_error(payload_skid_source_beat_error), .sink_ready(splitter_sink_ready),
    .source_valid(splitter_source_valid), .source_beat_bits(splitter_source_beat_bits),
    .source_beat_length(splitter_source_beat_length), .source_beat_end(splitter_source_beat_end),
    .source_beat_error(splitter_source_beat_error), .source_ready(coder_sink_ready)
  );

  mtf_dec_body_decoder u_coder (
    .clock(clock), .reset(reset),
    .sink_valid(splitter_source_valid), .sink_beat_bits(splitter_source_beat_bits),
    .sink_beat_length(splitter_source_beat_length), .sink_beat_end(splitter_source_beat_end),
    .sink_beat_error(splitter_source_beat_error), .sink_ready(coder_sink_ready),
    .source_valid(coder_source_valid), .source_beat_data(coder_source_beat_data),
    .source_beat_end(coder_source_beat_end), .source_beat_error(coder_source_beat_error),
    .source_ready(symbol_skid_sink_ready)
  );

  mtf_dec_skid_buffer #(.WIDTH(18)) u_symbol_skid (
    .clock(clock), .reset(reset),
    .sink_valid(coder_source_valid),
    .sink_beat({coder_source_beat_error, coder_source_beat_end, coder_source_beat_data}),
    .sink_ready(symbol_skid_sink_ready),
    .source_valid(symbol_skid_source_valid),
    .source_beat({symbol_skid_source_beat_error, symbol_skid_source_beat_end,
        symbol_skid_source_beat_data}),
    .source_ready(symbol_guard_sink_ready)
  );

  mtf_dec_alphabet_guard u_symbol_guard (
    .clock(clock), .reset(reset),
    .sink_valid(symbol_skid_source_valid), .sink_beat_data(symbol_skid_source_beat_data),
    .sink_beat_end(symbol_skid_source_beat_end), .sink_beat_error(symbol_skid_source_beat_error),
    .sink_ready(symbol_guard_sink_ready),
    .source_valid(symbol_guard_source_valid), .source_beat_data(symbol_guard_source_beat_data),
    .source_beat_end(symbol_guard_source_beat_end),
    .source_beat_error(symbol_guard_source_beat_error), .source_ready(list_sink_ready)
  );

  mtf_dec_credit_gate u_list (
    .clock(clock), .reset(reset),
    .sink_valid(symbol_guard_source_valid), .sink_beat_data(symbol_guard_source_beat_data),
    .sink_beat_end(symbol_guard_source_beat_end), .sink_beat_error(symbol_guard_source_beat_error),
    .sink_ready(list_sink_ready),
    .source_valid(source_valid), .source_beat_data(source_beat_data),
    .source_beat_end(source_beat_end), .source_beat_error(source_beat_error),
    .source_ready(source_ready)
  );
endmodule
`default_nettype wire
