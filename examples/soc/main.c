/* Compresses the input in pieces, by interrupt; restores each by polling; and prints the gzip members. */

#include "board.h"
#include "gzip_dma_enc_core.h"
#include "systole_dma.h"

#define PIECES 4
#define LONGEST_PIECE (ROM_SIZE / PIECES)

static struct systole_dma encoder, decoder;
static struct systole_dma_job jobs[PIECES], restoring;
static uint8_t members[PIECES][GZIP_DMA_ENC_COMPRESS_BOUND(LONGEST_PIECE)], restored[LONGEST_PIECE];

void on_interrupt(void)
{
    systole_dma_collect(&encoder);
}

static int restores(const struct systole_dma_job *job)
{
    restoring.source = job->destination;
    restoring.length = job->written;
    restoring.destination = restored;
    restoring.capacity = sizeof restored;
    if (systole_dma_run(&decoder, &restoring) != SYSTOLE_DMA_DONE || restoring.written != job->length)
        return 0;
    for (size_t at = 0; at < job->length; at++) {
        if (restored[at] != ((const uint8_t *)job->source)[at])
            return 0;
    }
    return 1;
}

int main(void)
{
    size_t bytes = (size_t)(input_end - input);

    if (systole_dma_init(&encoder, ENCODER_BASE, NULL) || systole_dma_init(&decoder, DECODER_BASE, NULL))
        return 1;
    systole_dma_use_interrupt(&encoder, 1);
    enable_interrupts(1u << ENCODER_INTERRUPT);

    for (size_t piece = 0; piece < PIECES; piece++) {
        size_t start = bytes * piece / PIECES, end = bytes * (piece + 1) / PIECES;

        jobs[piece].source = input + start;
        jobs[piece].length = end - start;
        jobs[piece].destination = members[piece];
        jobs[piece].capacity = sizeof members[piece];
        systole_dma_submit(&encoder, &jobs[piece]);
    }
    for (size_t piece = 0; piece < PIECES; piece++) {
        if (systole_dma_wait(&encoder, &jobs[piece]) != SYSTOLE_DMA_DONE || !restores(&jobs[piece]))
            return 1;
        for (size_t at = 0; at < jobs[piece].written; at++)
            print_byte(members[piece][at]);
    }
    return 0;
}
