// Runs `boot` on a model of a flash that holds the file image.lz4, and is erased elsewhere.
// It writes what reaches the memory to the file memory.bin.
module bench;
  localparam IMAGE = 24'h100000, LARGEST = 1 << 20;

  reg clk = 0, rst = 1, miso;
  wire cs_n, sck, mosi, done, failed;
  wire [3:0] write_bytes;
  wire [31:0] write_data;
  reg [7:0] flash [0:LARGEST - 1];
  reg [31:0] command = 0;
  integer image, memory, size, place, lane, edges = 0, cycles = 0;

  boot #(.IMAGE(IMAGE)) dut (
    .clk(clk), .rst(rst), .flash_cs_n(cs_n), .flash_sck(sck), .flash_mosi(mosi), .flash_miso(miso),
    .write_bytes(write_bytes), .write_address(), .write_data(write_data), .done(done), .failed(failed)
  );

  always #5 clk = !clk;

  initial begin
    image = $fopen("image.lz4", "rb");
    if (image == 0) $fatal(1, "there is no image.lz4");
    size = $fread(flash, image);
    memory = $fopen("memory.bin", "wb");
    #40 rst = 0;
  end

  always @(posedge sck) if (!cs_n) begin
    if (edges < 32) command = {command[30:0], mosi};
    edges = edges + 1;
  end

  always @(negedge sck) if (edges >= 32) begin
    if (command != {8'h03, IMAGE}) $fatal(1, "the flash got the command %h", command);
    place = (edges - 32) / 8;
    miso <= place < size ? flash[place][7 - edges % 8] : 1'b1;
  end

  always @(posedge clk) if (!rst) begin
    cycles = cycles + 1;
    for (lane = 0; lane < 4; lane = lane + 1)
      if (write_bytes[lane]) $fwrite(memory, "%c", write_data[8 * lane +: 8]);
    if (done && failed) $fatal(1, "the image is bad");
    if (done) begin
      $display("booted in %0d cycles", cycles);
      $finish;
    end
  end
endmodule
