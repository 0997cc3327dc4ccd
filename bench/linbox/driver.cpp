// A C interface to LinBox's sparse elimination over GF(2), for the benchmarks. With Debian's liblinbox-dev and libntl-dev:
//
//   g++ -O2 -march=native -shared -fPIC driver.cpp -o libncsa-linbox.so $(pkg-config --cflags --libs linbox)
//
// Then give the library's path in NCSA_LINBOX.
#include <linbox/linbox-config.h>

#include <linbox/algorithms/gauss-gf2.h>
#include <linbox/field/gf2.h>

#include <cstdint>

// Finds one solution for one right side, with a byte for each bit of either. An equation's users are in rising order.
extern "C" void linbox_solve(
    int32_t equations, int32_t user_count, const int32_t* offsets, const int32_t* users, const uint8_t* side, uint8_t* solution)
{
    using Elimination = LinBox::GaussDomain<LinBox::GF2>;
    const LinBox::GF2 field;
    Elimination::Matrix matrix(field, equations, user_count);
    LinBox::BlasVector<LinBox::GF2> given(field, equations), found(field, user_count);
    for (int32_t row = 0; row < equations; row++) {
        matrix[row].reserve(offsets[row + 1] - offsets[row]);
        for (int32_t at = offsets[row]; at < offsets[row + 1]; at++)
            matrix[row].push_back(users[at]);
        given[row] = side[row] != 0;
    }

    Elimination(field).solveInPlace(found, matrix, given);
    for (int32_t user = 0; user < user_count; user++)
        solution[user] = found[user] ? 1 : 0;
}
