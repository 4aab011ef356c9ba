// Boots from SPI flash: reads an LZ4 frame, and writes its words to a memory from address 0 on.
//
//   systole generate lz4:lanes=4,window=4096,end=stream,checksum=off,bus=8 --decode --single-file
//
// The reader knows no length. It reads until the decoder has given its last word.
module boot #(
  parameter [23:0] IMAGE = 24'h100000  // the frame's address in the flash
) (
  input  wire clk, rst,
  output reg  flash_cs_n, flash_sck,
  output wire flash_mosi,
  input  wire flash_miso,
  output wire [3:0] write_bytes,
  output reg  [29:0] write_address,
  output wire [31:0] write_data,
  output reg  done, failed  // release the processor on `done` without `failed`
);
  localparam [7:0] READ = 8'h03;

  reg [31:0] command;
  reg [5:0] command_bits;
  reg [7:0] data;
  reg [2:0] data_bits;
  reg has_byte;
  wire takes_byte, has_word, is_last, is_bad;
  wire [3:0] keep;

  assign flash_mosi = command[31];
  assign write_bytes = has_word ? keep : 4'd0;

  lz4_lanes4_window4096_stream_no_checksum_bus8_dec decoder (
    .clk(clk), .rst(rst),
    .s_axis_tdata(data), .s_axis_tkeep(1'b1), .s_axis_tlast(1'b0),
    .s_axis_tvalid(has_byte), .s_axis_tready(takes_byte),
    .m_axis_tdata(write_data), .m_axis_tkeep(keep), .m_axis_tlast(is_last), .m_axis_tuser(is_bad),
    .m_axis_tvalid(has_word), .m_axis_tready(1'b1)
  );

  always @(posedge clk) begin
    if (takes_byte) has_byte <= 1'b0;
    flash_cs_n <= done;
    // The flash's clock pauses while a byte waits.
    flash_sck <= !flash_sck && !flash_cs_n && !done && (takes_byte || !has_byte);
    if (flash_sck && command_bits != 0) begin
      command <= command << 1;
      command_bits <= command_bits - 6'd1;
    end else if (flash_sck) begin
      data <= {data[6:0], flash_miso};
      data_bits <= data_bits + 3'd1;
      has_byte <= &data_bits;
    end

    if (has_word) write_address <= write_address + 30'd1;
    if (has_word && is_last) {done, failed} <= {1'b1, is_bad};

    if (rst) begin
      {flash_cs_n, flash_sck, has_byte, done, failed} <= 5'b10000;
      command <= {READ, IMAGE};
      command_bits <= 6'd32;
      data_bits <= 3'd0;
      write_address <= 30'd0;
    end
  end
endmodule
