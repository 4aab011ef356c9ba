// Starts an access. The token is its symbol or its rank, whichever the array reads.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_access_input (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [15:0] sink_beat_data,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [1:0] source_beat_slot,
  output wire [7:0] source_beat_symbol, source_beat_rank,
  input  wire source_ready
);
  localparam [1:0] SLOT_SEEKING = 2'd1, SLOT_END = 2'd3;

  assign sink_ready = source_ready;
  assign source_valid = sink_valid;
  assign source_beat_slot = sink_beat_end ? SLOT_END : SLOT_SEEKING;
  assign source_beat_symbol = sink_beat_end ? {7'd0, sink_beat_error} : source_beat_rank;
  assign source_beat_rank = sink_beat_data[7:0];

  wire unused = &{1'b0, reset, sink_beat_data[15:8], clock};
endmodule
`default_nettype wire
