// Drops the rest of a packet, and fails it, from its first symbol outside the alphabet.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_alphabet_guard (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [15:0] sink_beat_data,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [15:0] source_beat_data,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready
);
  localparam [15:0] LARGEST = 16'd255;
  reg failed;
  wire drops;

  assign drops = !sink_beat_end && (failed || (sink_beat_data > LARGEST));
  assign sink_ready = source_ready;
  assign source_valid = sink_valid && !drops;
  assign source_beat_data = sink_beat_data;
  assign source_beat_end = sink_beat_end;
  assign source_beat_error = sink_beat_error || failed;

  always @(posedge clock) begin
    if (reset) failed <= 1'b0;
    else if (sink_valid && source_ready) failed <= drops;
  end
endmodule
`default_nettype wire
