/* Every call of the driver, on the SoC of examples/soc. The exit status is the line of a failed check. */

#include "board.h"
#include "gzip_dma_enc_core.h"
#include "systole_dma.h"

#define CHECK(claim) if (!(claim)) return __LINE__
/* Random bytes come out as a stored block. */
#define NOISE 700

static struct systole_dma encoder, decoder;
static struct systole_dma_job jobs[SYSTOLE_DMA_SLOTS + 1];
static uint8_t buffers[SYSTOLE_DMA_SLOTS + 1][1000], noise[NOISE];
static size_t cleaned, invalidated;
static unsigned endings;
static volatile unsigned interrupts;

void on_interrupt(void)
{
    interrupts += systole_dma_collect(&encoder);
}

static void clean(const void *start, size_t bytes)
{
    cleaned += (uintptr_t)start + bytes;
}

static void invalidate(void *start, size_t bytes)
{
    invalidated += (uintptr_t)start + bytes;
}

static uint64_t beyond_reach(const void *byte)
{
    return (uintptr_t)byte + (1ull << 32);
}

static void count_ending(struct systole_dma_job *job, int status)
{
    endings += job->context == &endings && job->written > 0 && status == SYSTOLE_DMA_DONE;
}

static struct systole_dma_job *job_of(unsigned number, const void *source, size_t length, size_t capacity)
{
    jobs[number].source = source;
    jobs[number].length = length;
    jobs[number].destination = buffers[number] + 1;
    jobs[number].capacity = capacity;
    return &jobs[number];
}

static int is_same(const void *a, const void *b, size_t bytes)
{
    for (size_t at = 0; at < bytes; at++) {
        if (((const char *)a)[at] != ((const char *)b)[at])
            return 0;
    }
    return 1;
}

int main(void)
{
    static const struct systole_dma_hooks cache = {clean, invalidate, NULL}, far = {NULL, NULL, beyond_reach};
    const size_t bytes = (size_t)(input_end - input);
    char name[16];

    CHECK(systole_dma_init(&encoder, ROM_BASE, NULL) == SYSTOLE_DMA_NO_CORE);
    CHECK(!systole_dma_init(&encoder, ENCODER_BASE, &cache) && !systole_dma_init(&decoder, DECODER_BASE, &far));
    CHECK(!systole_dma_is_decoder(&encoder) && systole_dma_is_decoder(&decoder));
    CHECK(systole_dma_format_version(&encoder) == 1);
    systole_dma_name(&encoder, name, sizeof name);
    CHECK(is_same(name, GZIP_DMA_ENC_CORE_NAME, sizeof GZIP_DMA_ENC_CORE_NAME));
    systole_dma_name(&decoder, name, 7);
    CHECK(is_same(name, "gzip:b", 7));

    CHECK(systole_dma_run(&decoder, job_of(0, input, 9, 9)) == SYSTOLE_DMA_OUT_OF_REACH);
    CHECK(systole_dma_run(&encoder, job_of(0, buffers[0] + 5, 9, 5)) == SYSTOLE_DMA_OVERLAP);
    CHECK(systole_dma_run(&encoder, job_of(0, input + 1, UINT32_MAX, 9)) == SYSTOLE_DMA_OUT_OF_REACH);
    CHECK(!systole_dma_init(&decoder, DECODER_BASE, NULL) && cleaned == 0);

    CHECK(systole_dma_run(&encoder, job_of(0, input + 3, 500, 900)) == SYSTOLE_DMA_DONE);
    CHECK(cleaned == (uintptr_t)input + 3 + 500 + (uintptr_t)jobs[0].destination + 900);
    CHECK(invalidated == (uintptr_t)jobs[0].destination + jobs[0].written);
    CHECK(systole_dma_run(&decoder, job_of(1, buffers[0] + 1, jobs[0].written - 1, 900)) == SYSTOLE_DMA_BAD_DATA);
    CHECK(systole_dma_run(&decoder, job_of(2, buffers[0] + 1, jobs[0].written, 499)) == SYSTOLE_DMA_DESTINATION_FULL);
    CHECK(jobs[2].written == 499 && is_same(buffers[2] + 1, input + 3, 499) && !buffers[2][0] && !buffers[2][500]);
    CHECK(systole_dma_run(&encoder, job_of(0, NULL, 0, GZIP_DMA_ENC_COMPRESS_BOUND(0))) == SYSTOLE_DMA_DONE);
    for (uint32_t at = 0, state = 1; at < NOISE; at++)
        noise[at] = (uint8_t)((state = state * 1664525 + 1013904223) >> 24);
    CHECK(systole_dma_run(&encoder, job_of(0, noise, NOISE, GZIP_DMA_ENC_COMPRESS_BOUND(NOISE))) == SYSTOLE_DMA_DONE);
    CHECK(jobs[0].written > NOISE);

    /* A restart finds a job still running, and another waiting. */
    CHECK(!systole_dma_submit(&encoder, job_of(0, input, bytes, 900)));
    CHECK(!systole_dma_submit(&encoder, job_of(1, input, bytes, 900)));
    CHECK(!systole_dma_init(&encoder, ENCODER_BASE, NULL) && systole_dma_collect(&encoder) == 0);

    CHECK(!systole_dma_submit(&encoder, job_of(0, input, bytes, 900)));
    systole_dma_abort(&encoder, &jobs[0]);
    for (unsigned number = 1; number <= SYSTOLE_DMA_SLOTS; number++) {
        jobs[number].on_end = count_ending;
        jobs[number].context = &endings;
        CHECK(systole_dma_submit(&encoder, job_of(number, input, number, 900)) ==
              (number < SYSTOLE_DMA_SLOTS ? 0 : SYSTOLE_DMA_NO_SLOT));
    }
    systole_dma_use_interrupt(&encoder, 1);
    enable_interrupts(1u << ENCODER_INTERRUPT);
    CHECK(systole_dma_wait(&encoder, &jobs[0]) == SYSTOLE_DMA_ABORTED);
    CHECK(systole_dma_run(&encoder, &jobs[SYSTOLE_DMA_SLOTS]) == SYSTOLE_DMA_DONE);
    CHECK(endings == SYSTOLE_DMA_SLOTS && interrupts == SYSTOLE_DMA_SLOTS + 1);
    return 0;
}
