// All of the core, between skid buffers. Its stages, each feeding the next: input_skid,
// byte_input, frame, word_skid, word_output, end_merger, output_skid.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_core_pipeline (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [7:0] sink_beat_data,
  input  wire sink_beat_keep, sink_beat_last, sink_beat_user,
  output wire sink_ready,
  output wire source_valid,
  output wire [15:0] source_beat_data,
  output wire [1:0] source_beat_keep,
  output wire source_beat_last, source_beat_user,
  input  wire source_ready
);
  wire input_skid_source_valid, input_skid_source_beat_keep, input_skid_source_beat_last;
  wire input_skid_source_beat_user, byte_input_sink_ready, byte_input_source_valid;
  wire byte_input_source_beat_end, byte_input_source_beat_error, frame_sink_ready;
  wire frame_source_valid, frame_source_beat_end, frame_source_beat_error, word_skid_sink_ready;
  wire word_skid_source_valid, word_skid_source_beat_end, word_skid_source_beat_error;
  wire word_output_sink_ready, word_output_source_valid, word_output_source_beat_last;
  wire word_output_source_beat_user, end_merger_sink_ready, end_merger_source_valid;
  wire end_merger_source_beat_last, end_merger_source_beat_user, output_skid_sink_ready;
  wire [1:0] frame_source_beat_tail, word_skid_source_beat_tail, word_output_source_beat_keep;
  wire [1:0] end_merger_source_beat_keep;
  wire [7:0] input_skid_source_beat_data, byte_input_source_beat_data;
  wire [15:0] word_output_source_beat_data, end_merger_source_beat_data;
  wire [31:0] frame_source_beat_data, word_skid_source_beat_data;

  mtf_enc_skid_buffer #(.WIDTH(11)) u_input_skid (
    .clock(clock), .reset(reset),
    .sink_valid(sink_valid),
    .sink_beat({sink_beat_user, sink_beat_last, sink_beat_keep, sink_beat_data}),
    .sink_ready(sink_ready),
    .source_valid(input_skid_source_valid),
    .source_beat({input_skid_source_beat_user, input_skid_source_beat_last,
        input_skid_source_beat_keep, input_skid_source_beat_data}),
    .source_ready(byte_input_sink_ready)
  );

  mtf_enc_byte_input u_byte_input (
    .clock(clock), .reset(reset),
    .sink_valid(input_skid_source_valid), .sink_beat_data(input_skid_source_beat_data),
    .sink_beat_keep(input_skid_source_beat_keep), .sink_beat_last(input_skid_source_beat_last),
    .sink_beat_user(input_skid_source_beat_user), .sink_ready(byte_input_sink_ready),
    .source_valid(byte_input_source_valid), .source_beat_data(byte_input_source_beat_data),
    .source_beat_end(byte_input_source_beat_end), .source_beat_error(byte_input_source_beat_error),
    .source_ready(frame_sink_ready)
  );

  mtf_enc_frame_writer u_frame (
    .clock(clock), .reset(reset),
    .sink_valid(byte_input_source_valid), .sink_beat_data(byte_input_source_beat_data),
    .sink_beat_end(byte_input_source_beat_end), .sink_beat_error(byte_input_source_beat_error),
    .sink_ready(frame_sink_ready),
    .source_valid(frame_source_valid), .source_beat_data(frame_source_beat_data),
    .source_beat_tail(frame_source_beat_tail), .source_beat_end(frame_source_beat_end),
    .source_beat_error(frame_source_beat_error), .source_ready(word_skid_sink_ready)
  );

  mtf_enc_skid_buffer #(.WIDTH(36)) u_word_skid (
    .clock(clock), .reset(reset),
    .sink_valid(frame_source_valid),
    .sink_beat({frame_source_beat_error, frame_source_beat_end, frame_source_beat_tail,
        frame_source_beat_data}),
    .sink_ready(word_skid_sink_ready),
    .source_valid(word_skid_source_valid),
    .source_beat({word_skid_source_beat_error, word_skid_source_beat_end,
        word_skid_source_beat_tail, word_skid_source_beat_data}),
    .source_ready(word_output_sink_ready)
  );

  mtf_enc_word_output u_word_output (
    .clock(clock), .reset(reset),
    .sink_valid(word_skid_source_valid), .sink_beat_data(word_skid_source_beat_data),
    .sink_beat_tail(word_skid_source_beat_tail), .sink_beat_end(word_skid_source_beat_end),
    .sink_beat_error(word_skid_source_beat_error), .sink_ready(word_output_sink_ready),
    .source_valid(word_output_source_valid), .source_beat_data(word_output_source_beat_data),
    .source_beat_keep(word_output_source_beat_keep),
    .source_beat_last(word_output_source_beat_last),
    .source_beat_user(word_output_source_beat_user), .source_ready(end_merger_sink_ready)
  );

  mtf_enc_end_merger u_end_merger (
    .clock(clock), .reset(reset),
    .sink_valid(word_output_source_valid), .sink_beat_data(word_output_source_beat_data),
    .sink_beat_keep(word_output_source_beat_keep), .sink_beat_last(word_output_source_beat_last),
    .sink_beat_user(word_output_source_beat_user), .sink_ready(end_merger_sink_ready),
    .source_valid(end_merger_source_valid), .source_beat_data(end_merger_source_beat_data),
    .source_beat_keep(end_merger_source_beat_keep), .source_beat_last(end_merger_source_beat_last),
    .source_beat_user(end_merger_source_beat_user), .source_ready(output_skid_sink_ready)
  );

  mtf_enc_skid_buffer #(.WIDTH(20)) u_output_skid (
    .clock(clock), .reset(reset),
    .sink_valid(end_merger_source_valid),
    .sink_beat({end_merger_source_beat_user, end_merger_source_beat_last,
        end_merger_source_beat_keep, end_merger_source_beat_data}),
    .sink_ready(output_skid_sink_ready),
    .source_valid(source_valid),
    .source_beat({source_beat_user, source_beat_last, source_beat_keep, source_beat_data}),
    .source_ready(source_ready)
  );
endmodule
`default_nettype wire
