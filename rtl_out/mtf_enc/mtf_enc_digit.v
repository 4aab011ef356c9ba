// Decides one bit of a Fibonacci code: it takes its weight from the number if it fits.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_digit (
  input  wire clock, reset, advance,
  input  wire [4:0] position,  // The cell's place, counted from the largest weight.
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
  localparam [4:0] LAST = 5'd11;
  function [15:0] weights_at(input [3:0] address);
    case (address)
      4'd0: weights_at = 16'd1;
      4'd1: weights_at = 16'd2;
      4'd2: weights_at = 16'd3;
      4'd3: weights_at = 16'd5;
      4'd4: weights_at = 16'd8;
      4'd5: weights_at = 16'd13;
      4'd6: weights_at = 16'd21;
      4'd7: weights_at = 16'd34;
      4'd8: weights_at = 16'd55;
      4'd9: weights_at = 16'd89;
      4'd10: weights_at = 16'd144;
      4'd11: weights_at = 16'd233;
      default: weights_at = 16'd0;
    endcase
  endfunction
  reg sum_valid, sum_code_end, sum_code_error;
  reg [5:0] sum_code_length;
  reg [15:0] sum_number;
  reg [31:0] sum_code_bits;
  wire [3:0] weights_address;
  wire [4:0] place;
  wire [15:0] weights_data;

  assign place = LAST - position;
  assign weights_address = place[3:0];
  assign weights_data = weights_at(weights_address);
  assign after_valid = sum_valid;
  assign after_number = sum_number;
  assign after_code_bits = sum_code_bits;
  assign after_code_length = sum_code_length;
  assign after_code_end = sum_code_end;
  assign after_code_error = sum_code_error;

  always @(posedge clock) begin
    if (advance) begin
      sum_valid <= before_valid;
      sum_number <= before_number;
      sum_code_bits <= before_code_bits;
      sum_code_length <= before_code_length;
      sum_code_end <= before_code_end;
      sum_code_error <= before_code_error;
      if (before_number >= weights_data) begin
        sum_number <= {7'd0, before_number[8:0] - weights_data[8:0]};
        sum_code_bits <= before_code_bits | (32'd1 << place);
        if (before_code_length == 6'd0) begin
          sum_code_bits <= 32'd3 << place;
          sum_code_length <= {1'b0, place} + 6'd2;
        end
      end
    end
    if (reset) sum_valid <= 1'b0;
  end
endmodule
`default_nettype wire
