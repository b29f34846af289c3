/* Integers of several 64-bit limbs, least significant first, for the rows that outgrow one word.
 *
 * GMP would do this, but it needs a system package to build against, and Python's integers spend most of
 * their time allocating. A pivot needs only products, sums and exact division.
 */

#include <string.h>

typedef unsigned long long limb;
typedef unsigned __int128 limb_pair;

static inline int limbs_length(const limb *a, int n) {
    while (n > 0 && a[n - 1] == 0) n--;
    return n;
}

/* total += a * factor, or -= if `subtract`, modulo 2^(64 size). Requires n <= size. Returns what is carried out. */
static inline limb limbs_add_multiple(limb *total, int size, const limb *a, int n, limb factor, int subtract) {
    limb carry = 0;
    int i = 0;
    for (; i < n; i++) {
        limb_pair product = (limb_pair)a[i] * factor + carry;
        limb low = (limb)product;
        carry = (limb)(product >> 64);
        carry += subtract ? __builtin_sub_overflow(total[i], low, &total[i])
                          : __builtin_add_overflow(total[i], low, &total[i]);
    }
    for (; carry && i < size; i++)
        carry = subtract ? __builtin_sub_overflow(total[i], carry, &total[i])
                         : __builtin_add_overflow(total[i], carry, &total[i]);
    return carry;
}

/* total += a * b, or -=, in two's complement. Requires n + m <= size. */
static inline void limbs_add_product(limb *total, int size, const limb *a, int n, const limb *b, int m, int subtract) {
    n = limbs_length(a, n);
    for (int j = 0; j < m; j++) limbs_add_multiple(total + j, size - j, a, n, b[j], subtract);
}

/* Turns two's complement into a magnitude, and returns the sign. */
static inline int limbs_take_sign(limb *a, int n) {
    if (!(a[n - 1] >> 63)) return limbs_length(a, n) > 0;
    limb carry = 1;
    for (int i = 0; i < n; i++) carry = __builtin_add_overflow(~a[i], carry, &a[i]);
    return -1;
}

/* The inverse of an odd number modulo 2^64, by Newton's method. */
static inline limb limb_inverse(limb odd) {
    limb inverse = odd;
    for (int i = 0; i < 5; i++) inverse *= 2 - odd * inverse;
    return inverse;
}

/* quotient = a / (odd * 2^twos) for a > 0, from the low end (Jebelean). Returns 0 unless it divides exactly.
 * `quotient` and `work` have n limbs, and `odd` has m, the top one not zero. */
static inline int limbs_divide(limb *quotient, limb *work, const limb *a, int n, const limb *odd, int m, limb inverse,
                               int twos) {
    int skip = twos / 64, bits = twos % 64, size = limbs_length(a, n) - skip;
    if (size <= 0 || limbs_length(a, skip) || (a[skip] & ((1ULL << bits) - 1))) return 0;
    for (int i = 0; i < size; i++)
        work[i] = a[skip + i] >> bits | (bits && i + 1 < size ? a[skip + i + 1] << (64 - bits) : 0);
    memset(quotient, 0, n * sizeof(limb));
    for (int i = 0; i + m <= size; i++) {
        quotient[i] = work[i] * inverse;
        if (limbs_add_multiple(work + i, size - i, odd, m, quotient[i], 1)) return 0;
    }
    return limbs_length(work, size) == 0;
}
