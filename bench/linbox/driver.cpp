// A C interface to LinBox's sparse elimination over GF(2), for the benchmarks. With Debian's liblinbox-dev and libntl-dev:
//
//   g++ -O2 -march=native -shared -fPIC driver.cpp -o libncsa-linbox.so $(pkg-config --cflags --libs linbox)
//
// Then give the library's path in NCSA_LINBOX.
#include <linbox/linbox-config.h>

#include <linbox/algorithms/gauss-gf2.h>
#include <linbox/field/gf2.h>

#include <cstdint>

namespace {

using Elimination = LinBox::GaussDomain<LinBox::GF2>;
using Bits = LinBox::BlasVector<LinBox::GF2>;

const LinBox::GF2 field;

// Elimination overwrites its matrix, so each call fills a new one. The users of an equation are in rising order.
void fill(Elimination::Matrix& matrix, const int32_t* offsets, const int32_t* users)
{
    for (size_t row = 0; row < matrix.rowdim(); row++) {
        matrix[row].reserve(offsets[row + 1] - offsets[row]);
        for (int32_t at = offsets[row]; at < offsets[row + 1]; at++)
            matrix[row].push_back(users[at]);
    }
}

} // namespace

extern "C" int32_t linbox_rank(int32_t equations, int32_t user_count, const int32_t* offsets, const int32_t* users)
{
    Elimination::Matrix matrix(field, equations, user_count);
    fill(matrix, offsets, users);
    size_t rank = 0;
    Elimination(field).rankInPlace(rank, matrix, equations, user_count, LinBox::PivotStrategy::Linear);
    return static_cast<int32_t>(rank);
}

// Finds one solution for one right side, with a byte for each bit of either.
extern "C" void linbox_solve(
    int32_t equations, int32_t user_count, const int32_t* offsets, const int32_t* users, const uint8_t* side, uint8_t* solution)
{
    Elimination::Matrix matrix(field, equations, user_count);
    fill(matrix, offsets, users);
    Bits given(field, equations), found(field, user_count);
    for (int32_t row = 0; row < equations; row++)
        given[row] = side[row] != 0;
    Elimination(field).solveInPlace(found, matrix, given);
    for (int32_t user = 0; user < user_count; user++)
        solution[user] = found[user] ? 1 : 0;
}
