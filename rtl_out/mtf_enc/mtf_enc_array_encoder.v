// A move-to-front list on a linear array: symbols in, ranks out.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_array_encoder (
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
  localparam [1:0] SLOT_IDLE = 2'd0;

  assign sink_ready = 1'b1;
  assign source_valid = source_beat_slot != SLOT_IDLE;

  mtf_enc_chain u_chain (
    .clock(clock), .reset(reset),
    .data_in_slot(sink_valid ? sink_beat_slot : SLOT_IDLE), .data_in_symbol(sink_beat_symbol),
    .data_in_carried(sink_beat_symbol),
    .data_out_slot(source_beat_slot), .data_out_symbol(source_beat_symbol),
    .data_out_carried(source_beat_rank)
  );

  wire unused = &{1'b0, sink_beat_rank, source_ready};
endmodule
`default_nettype wire
