// Adds up the weights of each Fibonacci code's bits.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_body_decoder (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [31:0] sink_beat_bits,
  input  wire [5:0] sink_beat_length,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [15:0] source_beat_data,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  wire [5:0] row_after_code_length;
  wire [15:0] row_after_number;
  wire [31:0] row_after_code_bits;

  assign sink_ready = source_ready;
  assign source_beat_data = row_after_number - 16'd1;

  mtf_dec_row u_row (
    .clock(clock), .reset(reset), .advance(source_ready),
    .before_valid(sink_valid), .before_number(16'd0), .before_code_bits(sink_beat_bits),
    .before_code_length(sink_beat_length), .before_code_end(sink_beat_end),
    .before_code_error(sink_beat_error),
    .after_valid(source_valid), .after_number(row_after_number),
    .after_code_bits(row_after_code_bits), .after_code_length(row_after_code_length),
    .after_code_end(source_beat_end), .after_code_error(source_beat_error)
  );

  wire unused = &{1'b0, row_after_code_bits, row_after_code_length};
endmodule
`default_nettype wire
