// Writes each symbol as a Fibonacci code.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_body_encoder (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [15:0] sink_beat_data,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [31:0] source_beat_bits,
  output wire [5:0] source_beat_length,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  wire [15:0] row_after_number;

  assign sink_ready = source_ready;

  mtf_enc_row u_row (
    .clock(clock), .reset(reset), .advance(source_ready),
    .before_valid(sink_valid), .before_number(sink_beat_data + 16'd1), .before_code_bits(32'd0),
    .before_code_length(6'd0), .before_code_end(sink_beat_end), .before_code_error(sink_beat_error),
    .after_valid(source_valid), .after_number(row_after_number), .after_code_bits(source_beat_bits),
    .after_code_length(source_beat_length), .after_code_end(source_beat_end),
    .after_code_error(source_beat_error)
  );

  wire unused = &{1'b0, row_after_number};
endmodule
`default_nettype wire
