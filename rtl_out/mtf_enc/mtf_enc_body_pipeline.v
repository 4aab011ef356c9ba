// Encodes packets into code streams. Its stages, each feeding the next: guard, list, coder,
// packer, payload_skid.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_body_pipeline (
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
  wire guard_source_valid, guard_source_beat_end, guard_source_beat_error, list_sink_ready;
  wire list_source_valid, list_source_beat_end, list_source_beat_error, coder_sink_ready;
  wire coder_source_valid, coder_source_beat_end, coder_source_beat_error, packer_sink_ready;
  wire packer_source_valid, packer_source_beat_end, packer_source_beat_error;
  wire payload_skid_sink_ready;
  wire [1:0] packer_source_beat_tail;
  wire [5:0] coder_source_beat_length;
  wire [15:0] guard_source_beat_data, list_source_beat_data;
  wire [31:0] coder_source_beat_bits, packer_source_beat_data;

  mtf_enc_alphabet_guard u_guard (
    .clock(clock), .reset(reset),
    .sink_valid(sink_valid), .sink_beat_data(sink_beat_data), .sink_beat_end(sink_beat_end),
    .sink_beat_error(sink_beat_error), .sink_ready(sink_ready),
    .source_valid(guard_source_valid), .source_beat_data(guard_source_beat_data),
    .source_beat_end(guard_source_beat_end), .source_beat_error(guard_source_beat_error),
    .source_ready(list_sink_ready)
  );

  mtf_enc_credit_gate u_list (
    .clock(clock), .reset(reset),
    .sink_valid(guard_source_valid), .sink_beat_data(guard_source_beat_data),
    .sink_beat_end(guard_source_beat_end), .sink_beat_error(guard_source_beat_error),
    .sink_ready(list_sink_ready),
    .source_valid(list_source_valid), .source_beat_data(list_source_beat_data),
    .source_beat_end(list_source_beat_end), .source_beat_error(list_source_beat_error),
    .source_ready(coder_sink_ready)
  );

  mtf_enc_body_encoder u_coder (
    .clock(clock), .reset(reset),
    .sink_valid(list_source_valid), .sink_beat_data(list_source_beat_data),
    .sink_beat_end(list_source_beat_end), .sink_beat_error(list_source_beat_error),
    .sink_ready(coder_sink_ready),
    .source_valid(coder_source_valid), .source_beat_bits(coder_source_beat_bits),
    .source_beat_length(coder_source_beat_length), .source_beat_end(coder_source_beat_end),
    .source_beat_error(coder_source_beat_error), .source_ready(packer_sink_ready)
  );

  mtf_enc_packer u_packer (
    .clock(clock), .reset(reset),
    .sink_valid(coder_source_valid), .sink_beat_bits(coder_source_beat_bits),
    .sink_beat_length(coder_source_beat_length), .sink_beat_end(coder_source_beat_end),
    .sink_beat_error(coder_source_beat_error), .sink_ready(packer_sink_ready),
    .source_valid(packer_source_valid), .source_beat_data(packer_source_beat_data),
    .source_beat_tail(packer_source_beat_tail), .source_beat_end(packer_source_beat_end),
    .source_beat_error(packer_source_beat_error), .source_ready(payload_skid_sink_ready)
  );

  mtf_enc_skid_buffer #(.WIDTH(36)) u_payload_skid (
    .clock(clock), .reset(reset),
    .sink_valid(packer_source_valid),
    .sink_beat({packer_source_beat_error, packer_source_beat_end, packer_source_beat_tail,
        packer_source_beat_data}),
    .sink_ready(payload_skid_sink_ready),
    .source_valid(source_valid),
    .source_beat({source_beat_error, source_beat_end, source_beat_tail, source_beat_data}),
    .source_ready(source_ready)
  );
endmodule
`default_nettype wire
