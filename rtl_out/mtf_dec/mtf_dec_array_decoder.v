// A move-to-front list on a linear array: ranks in, symbols out.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_array_decoder (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [1:0] sink_beat_slot,
  input  wire [7:0] sink_beat_symbol, sink_beat_rank,
  output wire sink_ready,
  output wire source_valid,
  output wire [1:0] source_beat_slot,
  output wire [7:0] source_beat_symbol, source_beat_rank,
  input  wire source_ready
);
  localparam [1:0] SLOT_IDLE = 2'd0, SLOT_SEEKING = 2'd1;
  wire [7:0] chain_back_out;

  assign sink_ready = 1'b1;
  assign source_valid = source_beat_slot != SLOT_IDLE;
  assign source_beat_rank = 8'd0;

  mtf_dec_chain u_chain (
    .clock(clock), .reset(reset),
    .data_in_slot(sink_valid ? sink_beat_slot : SLOT_IDLE),
    .data_in_value((sink_beat_slot == SLOT_SEEKING) ? sink_beat_rank : sink_beat_symbol),
    .data_out_slot(source_beat_slot), .data_out_value(source_beat_symbol),
    .back_in(8'd0), .back_out(chain_back_out)
  );

  wire unused = &{1'b0, source_ready, chain_back_out};
endmodule
`default_nettype wire
