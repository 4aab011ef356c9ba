// All of the core, between skid buffers. Its stages, each feeding the next: input_skid,
// word_input, word_skid, frame, byte_output, end_merger, output_skid.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_core_pipeline (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [15:0] sink_beat_data,
  input  wire [1:0] sink_beat_keep,
  input  wire sink_beat_last, sink_beat_user,
  output wire sink_ready,
  output wire source_valid,
  output wire [7:0] source_beat_data,
  output wire source_beat_keep, source_beat_last, source_beat_user,
  input  wire source_ready
);
  wire input_skid_source_valid, input_skid_source_beat_last, input_skid_source_beat_user;
  wire word_input_sink_ready, word_input_source_valid, word_input_source_beat_end;
  wire word_input_source_beat_error, word_skid_sink_ready, word_skid_source_valid;
  wire word_skid_source_beat_end, word_skid_source_beat_error, frame_sink_ready;
  wire frame_source_valid, frame_source_beat_end, frame_source_beat_error, byte_output_sink_ready;
  wire byte_output_source_valid, byte_output_source_beat_keep, byte_output_source_beat_last;
  wire byte_output_source_beat_user, end_merger_sink_ready, end_merger_source_valid;
  wire end_merger_source_beat_keep, end_merger_source_beat_last, end_merger_source_beat_user;
  wire output_skid_sink_ready;
  wire [1:0] input_skid_source_beat_keep, word_input_source_beat_tail, word_skid_source_beat_tail;
  wire [7:0] frame_source_beat_data, byte_output_source_beat_data, end_merger_source_beat_data;
  wire [15:0] input_skid_source_beat_data;
  wire [31:0] word_input_source_beat_data, word_skid_source_beat_data;

  mtf_dec_skid_buffer #(.WIDTH(20)) u_input_skid (
    .clock(clock), .reset(reset),
    .sink_valid(sink_valid),
    .sink_beat({sink_beat_user, sink_beat_last, sink_beat_keep, sink_beat_data}),
    .sink_ready(sink_ready),
    .source_valid(input_skid_source_valid),
    .source_beat({input_skid_source_beat_user, input_skid_source_beat_last,
        input_skid_source_beat_keep, input_skid_source_beat_data}),
    .source_ready(word_input_sink_ready)
  );

  mtf_dec_word_input u_word_input (
    .clock(clock), .reset(reset),
    .sink_valid(input_skid_source_valid), .sink_beat_data(input_skid_source_beat_data),
    .sink_beat_keep(input_skid_source_beat_keep), .sink_beat_last(input_skid_source_beat_last),
    .sink_beat_user(input_skid_source_beat_user), .sink_ready(word_input_sink_ready),
    .source_valid(word_input_source_valid), .source_beat_data(word_input_source_beat_data),
    .source_beat_tail(word_input_source_beat_tail), .source_beat_end(word_input_source_beat_end),
    .source_beat_error(word_input_source_beat_error), .source_ready(word_skid_sink_ready)
  );

  mtf_dec_skid_buffer #(.WIDTH(36)) u_word_skid (
    .clock(clock), .reset(reset),
    .sink_valid(word_input_source_valid),
    .sink_beat({word_input_source_beat_error, word_input_source_beat_end,
        word_input_source_beat_tail, word_input_source_beat_data}),
    .sink_ready(word_skid_sink_ready),
    .source_valid(word_skid_source_valid),
    .source_beat({word_skid_source_beat_error, word_skid_source_beat_end,
        word_skid_source_beat_tail, word_skid_source_beat_data}),
    .source_ready(frame_sink_ready)
  );

  mtf_dec_frame_reader u_frame (
    .clock(clock), .reset(reset),
    .sink_valid(word_skid_source_valid), .sink_beat_data(word_skid_source_beat_data),
    .sink_beat_tail(word_skid_source_beat_tail), .sink_beat_end(word_skid_source_beat_end),
    .sink_beat_error(word_skid_source_beat_error), .sink_ready(frame_sink_ready),
    .source_valid(frame_source_valid), .source_beat_data(frame_source_beat_data),
    .source_beat_end(frame_source_beat_end), .source_beat_error(frame_source_beat_error),
    .source_ready(byte_output_sink_ready)
  );

  mtf_dec_byte_output u_byte_output (
    .clock(clock), .reset(reset),
    .sink_valid(frame_source_valid), .sink_beat_data(frame_source_beat_data),
    .sink_beat_end(frame_source_beat_end), .sink_beat_error(frame_source_beat_error),
    .sink_ready(byte_output_sink_ready),
    .source_valid(byte_output_source_valid), .source_beat_data(byte_output_source_beat_data),
    .source_beat_keep(byte_output_source_beat_keep),
    .source_beat_last(byte_output_source_beat_last),
    .source_beat_user(byte_output_source_beat_user), .source_ready(end_merger_sink_ready)
  );

  mtf_dec_end_merger u_end_merger (
    .clock(clock), .reset(reset),
    .sink_valid(byte_output_source_valid), .sink_beat_data(byte_output_source_beat_data),
    .sink_beat_keep(byte_output_source_beat_keep), .sink_beat_last(byte_output_source_beat_last),
    .sink_beat_user(byte_output_source_beat_user), .sink_ready(end_merger_sink_ready),
    .source_valid(end_merger_source_valid), .source_beat_data(end_merger_source_beat_data),
    .source_beat_keep(end_merger_source_beat_keep), .source_beat_last(end_merger_source_beat_last),
    .source_beat_user(end_merger_source_beat_user), .source_ready(output_skid_sink_ready)
  );

  mtf_dec_skid_buffer #(.WIDTH(11)) u_output_skid (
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
