// Passes bytes on, and gives each packet's length and then its CRC as two *notes*.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_packet_meter (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [7:0] sink_beat_data,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [7:0] source_beat_data,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready,
  output wire notes_valid,
  output wire [31:0] notes_beat,
  input  wire notes_ready
);
  reg owes_length;
  reg owes_crc;  // High from the end of a packet until both its notes have gone.
  wire passes;
  wire [31:0] digest_length, digest_crc;

  assign passes = sink_valid && sink_ready;
  assign sink_ready = source_ready && !owes_crc;
  assign source_valid = sink_valid && !owes_crc;
  assign source_beat_data = sink_beat_data;
  assign source_beat_end = sink_beat_end;
  assign source_beat_error = sink_beat_error;
  assign notes_valid = owes_crc;
  assign notes_beat = owes_length ? digest_length : digest_crc;

  always @(posedge clock) begin
    if (reset) begin
      owes_length <= 1'b0;
      owes_crc <= 1'b0;
    end else if (passes && sink_beat_end) begin
      owes_length <= 1'b1;
      owes_crc <= 1'b1;
    end else if (notes_ready) begin
      owes_length <= 1'b0;
      owes_crc <= owes_length;
    end
  end

  mtf_enc_digest u_digest (
    .clock(clock), .clear(reset || (owes_crc && !owes_length && notes_ready)),
    .add(passes && !sink_beat_end && !sink_beat_error), .data(sink_beat_data),
    .length(digest_length), .crc(digest_crc)
  );
endmodule
`default_nettype wire
