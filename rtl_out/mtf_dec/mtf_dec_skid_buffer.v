// A skid buffer: it passes a beat in every cycle, and each of its outputs comes from a register.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_skid_buffer #(parameter WIDTH = 1) (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [WIDTH-1:0] sink_beat,
  output wire sink_ready,
  output wire source_valid,
  output wire [WIDTH-1:0] source_beat,
  input  wire source_ready
);
  reg showing;
  reg [WIDTH-1:0] shown;
  reg [WIDTH-1:0] spare;  // The beat that arrived while `shown` was stalled.
  reg open;  // Low while `spare` is in use. Only a reset leaves both this and `showing` low.

  assign sink_ready = open;
  assign source_valid = showing;
  assign source_beat = shown;

  always @(posedge clock) begin
    if (open) begin
      spare <= sink_beat;
      if (source_ready || !showing) begin
        shown <= sink_beat;
        showing <= sink_valid;
      end else open <= !sink_valid;
    end else if (source_ready || !showing) begin
      shown <= spare;
      open <= 1'b1;
    end
    if (reset) begin
      showing <= 1'b0;
      open <= 1'b0;
    end
  end
endmodule
`default_nettype wire
