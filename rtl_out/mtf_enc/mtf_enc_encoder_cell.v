// The symbol takes the front, and each entry moves back a cell, up to the one that matches.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_encoder_cell (
  input  wire clock, reset,
  input  wire [15:0] io_position,
  input  wire [1:0] io_input_slot,
  input  wire [7:0] io_input_symbol, io_input_carried,
  output wire [1:0] io_output_slot,
  output wire [7:0] io_output_symbol, io_output_carried
);
  localparam [1:0] SLOT_IDLE = 2'd0, SLOT_SEEKING = 2'd1, SLOT_FOUND = 2'd2, SLOT_END = 2'd3;
  reg [1:0] search_slot;
  reg [7:0] entry, search_symbol, search_carried;

  assign io_output_slot = search_slot;
  assign io_output_symbol = search_symbol;
  assign io_output_carried = search_carried;

  always @(posedge clock) begin
    search_slot <= io_input_slot;
    search_symbol <= io_input_symbol;
    search_carried <= io_input_carried;
    if (io_input_slot == SLOT_SEEKING) begin
      entry <= io_input_carried;
      search_carried <= entry;
      if (entry == io_input_symbol) begin
        search_slot <= SLOT_FOUND;
        search_carried <= io_position[7:0];
      end
    end
    if (reset || (io_input_slot == SLOT_END)) entry <= io_position[7:0];
    if (reset) search_slot <= SLOT_IDLE;
  end

  wire unused = &{1'b0, io_position[15:8]};
endmodule
`default_nettype wire
