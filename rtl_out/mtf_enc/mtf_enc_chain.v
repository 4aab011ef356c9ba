// Identical cells in a row, each linked to its two neighbours.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_chain (
  input  wire clock, reset,
  input  wire [1:0] data_in_slot,  // Into the first cell.
  input  wire [7:0] data_in_symbol, data_in_carried,
  output wire [1:0] data_out_slot,  // Out of the last cell.
  output wire [7:0] data_out_symbol, data_out_carried
);
  wire [1:0] cells_io_input_slot [0:255], cells_io_output_slot [0:255];
  wire [7:0] cells_io_input_symbol [0:255], cells_io_input_carried [0:255];
  wire [7:0] cells_io_output_symbol [0:255], cells_io_output_carried [0:255];
  genvar i;

  assign data_out_slot = cells_io_output_slot[255];
  assign data_out_symbol = cells_io_output_symbol[255];
  assign data_out_carried = cells_io_output_carried[255];

  assign cells_io_input_slot[0] = data_in_slot;
  assign cells_io_input_symbol[0] = data_in_symbol;
  assign cells_io_input_carried[0] = data_in_carried;
  generate
    for (i = 0; i < 256; i = i + 1) begin : cells
      mtf_enc_encoder_cell u_cell (
        .clock(clock), .reset(reset),
        .io_position(i[15:0]), .io_input_slot(cells_io_input_slot[i]),
        .io_input_symbol(cells_io_input_symbol[i]), .io_input_carried(cells_io_input_carried[i]),
        .io_output_slot(cells_io_output_slot[i]), .io_output_symbol(cells_io_output_symbol[i]),
        .io_output_carried(cells_io_output_carried[i])
      );
    end
    for (i = 1; i < 256; i = i + 1) begin : cells_links
      assign cells_io_input_slot[i] = cells_io_output_slot[i - 1];
      assign cells_io_input_symbol[i] = cells_io_output_symbol[i - 1];
      assign cells_io_input_carried[i] = cells_io_output_carried[i - 1];
    end
  endgenerate
endmodule
`default_nettype wire
