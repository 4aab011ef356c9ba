// Fails a packet unless each frame's bytes have the length and CRC of its trailer.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_checker (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [7:0] sink_beat_data,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [7:0] source_beat_data,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready,
  input  wire notes_valid,
  input  wire [31:0] notes_beat_value,
  input  wire notes_beat_more, notes_beat_error,
  output wire notes_ready
);
  localparam [1:0] CHECKER_STATE_BYTES = 2'd0, CHECKER_STATE_LENGTH = 2'd1;
  localparam [1:0] CHECKER_STATE_CRC = 2'd2, CHECKER_STATE_CLOSE = 2'd3;
  reg [1:0] step;
  reg failed;  // A frame of this packet has failed, so the bytes of later ones are dropped.
  wire passes;
  wire [31:0] digest_length, digest_crc;

  assign passes = sink_valid && sink_ready;
  assign sink_ready = (step == CHECKER_STATE_BYTES) && source_ready;
  assign source_valid = source_beat_end || ((step == CHECKER_STATE_BYTES) && sink_valid &&
      !sink_beat_end && !failed);
  assign source_beat_data = sink_beat_data;
  assign source_beat_end = step == CHECKER_STATE_CLOSE;
  assign source_beat_error = failed;
  assign notes_ready = (step == CHECKER_STATE_LENGTH) || (step == CHECKER_STATE_CRC);

  always @(posedge clock) begin
    case (step)
      CHECKER_STATE_BYTES: begin
        if (passes && sink_beat_end) begin
          failed <= failed || sink_beat_error;
          step <= CHECKER_STATE_LENGTH;
        end
      end
      CHECKER_STATE_LENGTH: begin
        if (notes_valid) begin
          failed <= failed || (notes_beat_value != digest_length);
          step <= CHECKER_STATE_CRC;
        end
      end
      CHECKER_STATE_CRC: begin
        if (notes_valid) begin
          failed <= failed || notes_beat_error || (notes_beat_value != digest_crc);
          step <= CHECKER_STATE_CLOSE;
          if (notes_beat_more) step <= CHECKER_STATE_BYTES;
        end
      end
      default: begin  // CHECKER_STATE_CLOSE
        if (source_ready) begin
          failed <= 1'b0;
          step <= CHECKER_STATE_BYTES;
        end
      end
    endcase
    if (reset) begin
      failed <= 1'b0;
      step <= CHECKER_STATE_BYTES;
    end
  end

  mtf_dec_digest u_digest (
    .clock(clock), .clear(reset || ((step == CHECKER_STATE_CRC) && notes_valid)),
    .add(passes && !sink_beat_end), .data(sink_beat_data), .length(digest_length), .crc(digest_crc)
  );
endmodule
`default_nettype wire
