// A decoder learns the symbol only at its rank, so it runs from the back of the list to the
// front. Once found, the symbol pulls each entry ahead of it back by one, and ends up at the
// front.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_decoder_cell (
  input  wire clock, reset,
  input  wire [15:0] io_position,
  input  wire [1:0] io_input_slot,
  input  wire [7:0] io_input_value,
  output wire [1:0] io_output_slot,
  output wire [7:0] io_output_value,
  input  wire [7:0] io_back_input,
  output wire [7:0] io_back_output
);
  localparam [1:0] SLOT_IDLE = 2'd0, SLOT_SEEKING = 2'd1, SLOT_FOUND = 2'd2, SLOT_END = 2'd3;
  localparam [6:0] LAST_CELL = 7'd127;
  localparam [15:0] LAST_CELL_2 = 16'd127;
  reg [1:0] fetch_slot;
  reg [7:0] high, low, fetch_value;
  wire is_here;
  wire [1:0] passed_slot;
  wire [7:0] low_rank, passed_value;

  assign low_rank = {LAST_CELL - io_position[6:0], 1'b0};
  assign is_here = (io_input_slot == SLOT_SEEKING) &&
      (io_input_value[7:1] == (LAST_CELL - io_position[6:0]));
  assign passed_slot = is_here ? SLOT_FOUND : io_input_slot;
  assign passed_value = is_here ? (io_input_value[0] ? high : low) : io_input_value;
  assign io_output_slot = fetch_slot;
  assign io_output_value = fetch_value;
  assign io_back_output =
      (reset || (io_input_slot == SLOT_END)) ? {LAST_CELL - io_position[6:0], 1'b1} :
      (io_input_slot == SLOT_FOUND) ? low :
      (is_here && io_input_value[0]) ? low :
      high;

  always @(posedge clock) begin
    fetch_slot <= passed_slot;
    fetch_value <= passed_value;
    if (passed_slot == SLOT_FOUND) begin
      low <= io_back_input;
      if (io_position == LAST_CELL_2) low <= passed_value;
    end
    if (reset || (io_input_slot == SLOT_END)) low <= low_rank;
    high <= io_back_output;
    if (reset) fetch_slot <= SLOT_IDLE;
  end
endmodule
`default_nettype wire
