// Keeps the half of an access that was sought.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_access_output (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [1:0] sink_beat_slot,
  input  wire [7:0] sink_beat_symbol, sink_beat_rank,
  output wire sink_ready,
  output wire source_valid,
  output wire [7:0] source_beat_data,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  localparam [1:0] SLOT_END = 2'd3;

  assign sink_ready = source_ready;
  assign source_valid = sink_valid;
  assign source_beat_data = sink_beat_symbol;
  assign source_beat_end = sink_beat_slot == SLOT_END;
  assign source_beat_error = sink_beat_symbol[0];

  wire unused = &{1'b0, reset, sink_beat_rank, clock};
endmodule
`default_nettype wire
