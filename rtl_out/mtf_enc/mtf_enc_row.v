// The row of cells. It is short, so all its cells can stall together.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_row (
  input  wire clock, reset, advance,
  input  wire before_valid,
  input  wire [15:0] before_number,
  input  wire [31:0] before_code_bits,
  input  wire [5:0] before_code_length,
  input  wire before_code_end, before_code_error,
  output wire after_valid,
  output wire [15:0] after_number,
  output wire [31:0] after_code_bits,
  output wire [5:0] after_code_length,
  output wire after_code_end, after_code_error
);
  wire digits_before_valid [0:11], digits_before_code_end [0:11], digits_before_code_error [0:11];
  wire digits_after_valid [0:11], digits_after_code_end [0:11], digits_after_code_error [0:11];
  wire [5:0] digits_before_code_length [0:11], digits_after_code_length [0:11];
  wire [15:0] digits_before_number [0:11], digits_after_number [0:11];
  wire [31:0] digits_before_code_bits [0:11], digits_after_code_bits [0:11];
  genvar i;

  assign after_valid = digits_after_valid[11];
  assign after_number = digits_after_number[11];
  assign after_code_bits = digits_after_code_bits[11];
  assign after_code_length = digits_after_code_length[11];
  assign after_code_end = digits_after_code_end[11];
  assign after_code_error = digits_after_code_error[11];

  assign digits_before_valid[0] = before_valid;
  assign digits_before_number[0] = before_number;
  assign digits_before_code_bits[0] = before_code_bits;
  assign digits_before_code_length[0] = before_code_length;
  assign digits_before_code_end[0] = before_code_end;
  assign digits_before_code_error[0] = before_code_error;
  generate
    for (i = 0; i < 12; i = i + 1) begin : digits
      mtf_enc_digit u_cell (
        .clock(clock), .reset(reset), .advance(advance), .position(i[4:0]),
        .before_valid(digits_before_valid[i]), .before_number(digits_before_number[i]),
        .before_code_bits(digits_before_code_bits[i]),
        .before_code_length(digits_before_code_length[i]),
            .before_code_end(digits_before_code_end[i]),
        .before_code_error(digits_before_code_error[i]),
        .after_valid(digits_after_valid[i]), .after_number(digits_after_number[i]),
        .after_code_bits(digits_after_code_bits[i]),
            .after_code_length(digits_after_code_length[i]),
        .after_code_end(digits_after_code_end[i]), .after_code_error(digits_after_code_error[i])
      );
    end
    for (i = 1; i < 12; i = i + 1) begin : digits_links
      assign digits_before_valid[i] = digits_after_valid[i - 1];
      assign digits_before_number[i] = digits_after_number[i - 1];
      assign digits_before_code_bits[i] = digits_after_code_bits[i - 1];
      assign digits_before_code_length[i] = digits_after_code_length[i - 1];
      assign digits_before_code_end[i] = digits_after_code_end[i - 1];
      assign digits_before_code_error[i] = digits_after_code_error[i - 1];
    end
  endgenerate
endmodule
`default_nettype wire
