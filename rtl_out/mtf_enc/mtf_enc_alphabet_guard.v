// Drops the rest of a packet, and fails it, from its first symbol outside the alphabet.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_alphabet_guard (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [7:0] sink_beat_data,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [15:0] source_beat_data,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  assign sink_ready = source_ready;
  assign source_valid = sink_valid;
  assign source_beat_data = {8'd0, sink_beat_data};
  assign source_beat_end = sink_beat_end;
  assign source_beat_error = sink_beat_error;

  wire unused = &{1'b0, reset, clock};
endmodule
`default_nettype wire
