// Identical cells in a row, each linked to its two neighbours.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_chain (
  input  wire clock, reset,
  input  wire [1:0] data_in_slot,  // Into the first cell.
  input  wire [7:0] data_in_value,
  output wire [1:0] data_out_slot,  // Out of the last cell.
  output wire [7:0] data_out_value,
  input  wire [7:0] back_in,  // Into the last cell.
  output wire [7:0] back_out  // Out of the first cell.
);
  wire [1:0] cells_io_input_slot [0:127], cells_io_output_slot [0:127];
  wire [7:0] cells_io_input_value [0:127], cells_io_output_value [0:127];
  wire [7:0] cells_io_back_input [0:127], cells_io_back_output [0:127];
  genvar i;

  assign data_out_slot = cells_io_output_slot[127];
  assign data_out_value = cells_io_output_value[127];
  assign back_out = cells_io_back_output[0];

  assign cells_io_input_slot[0] = data_in_slot;
  assign cells_io_input_value[0] = data_in_value;
  assign cells_io_back_input[127] = back_in;
  generate
    for (i = 0; i < 128; i = i + 1) begin : cells
      mtf_dec_decoder_cell u_cell (
        .clock(clock), .reset(reset),
        .io_position(i[15:0]), .io_input_slot(cells_io_input_slot[i]),
        .io_input_value(cells_io_input_value[i]), .io_output_slot(cells_io_output_slot[i]),
        .io_output_value(cells_io_output_value[i]), .io_back_input(cells_io_back_input[i]),
        .io_back_output(cells_io_back_output[i])
      );
    end
    for (i = 1; i < 128; i = i + 1) begin : cells_links
      assign cells_io_input_slot[i] = cells_io_output_slot[i - 1];
      assign cells_io_input_value[i] = cells_io_output_value[i - 1];
      assign cells_io_back_input[i - 1] = cells_io_back_output[i];
    end
  endgenerate
endmodule
`default_nettype wire
