/* The BLAS and LAPACK routines in use, from any vendor with 32-bit integers. cblas.h lies in a different
 * place on every system, and LAPACK ships no header, so they are declared here. */
#ifndef BOXLP_KERNELS_BLAS_H
#define BOXLP_KERNELS_BLAS_H

#include <stdbool.h>
#include <stddef.h>

/* Makes BLAS run on the calling thread alone, since our OpenMP regions share out the work, and gives OpenBLAS
 * the kernels of this CPU if it is too new to be recognised. Call before any BLAS work is under way. */
void blas_prepare(void);

/* Returns the count before, which is to be restored. With some libraries this is OpenMP's default count. */
int blas_set_threads(int threads);
/* For code that owns the process: ends the idle threads that OpenBLAS starts when it is loaded. */
void blas_end_threads(void);

/* OpenBLAS maps a large buffer for each thread that calls it, and never returns if it cannot. So under a
 * limit on address space this starts the threads and takes their buffers in advance. Returns how many of
 * `threads` fit, possibly 0. */
int blas_reserve(int threads, bool sparingly);
/* OpenBLAS's OpenMP build maps a buffer while it is loaded. May be called before that. */
bool blas_can_load(void);

/* The CPU whose kernels OpenBLAS uses; empty with another BLAS. */
const char *blas_kernel_name(void);

typedef enum blas_order { CblasRowMajor = 101, CblasColMajor = 102 } blas_order;
typedef enum blas_transpose { CblasNoTrans = 111, CblasTrans = 112 } blas_transpose;
typedef enum blas_triangle { CblasUpper = 121, CblasLower = 122 } blas_triangle;
typedef enum blas_diagonal { CblasNonUnit = 131, CblasUnit = 132 } blas_diagonal;
typedef enum blas_side { CblasLeft = 141, CblasRight = 142 } blas_side;

double cblas_ddot(int n, const double *x, int incx, const double *y, int incy);
double cblas_dnrm2(int n, const double *x, int incx);
void cblas_daxpy(int n, double alpha, const double *x, int incx, double *y, int incy);
void cblas_dscal(int n, double alpha, double *x, int incx);

void cblas_dgemv(blas_order order, blas_transpose transpose, int m, int n, double alpha, const double *a,
                 int lda, const double *x, int incx, double beta, double *y, int incy);
void cblas_dger(blas_order order, int m, int n, double alpha, const double *x, int incx, const double *y,
                int incy, double *a, int lda);
void cblas_dtrsv(blas_order order, blas_triangle triangle, blas_transpose transpose, blas_diagonal diagonal,
                 int n, const double *a, int lda, double *x, int incx);

void cblas_dgemm(blas_order order, blas_transpose transpose_a, blas_transpose transpose_b, int m, int n,
                 int k, double alpha, const double *a, int lda, const double *b, int ldb, double beta,
                 double *c, int ldc);
void cblas_sgemm(blas_order order, blas_transpose transpose_a, blas_transpose transpose_b, int m, int n,
                 int k, float alpha, const float *a, int lda, const float *b, int ldb, float beta, float *c,
                 int ldc);
void cblas_dsyrk(blas_order order, blas_triangle triangle, blas_transpose transpose, int n, int k,
                 double alpha, const double *a, int lda, double beta, double *c, int ldc);
void cblas_ssyrk(blas_order order, blas_triangle triangle, blas_transpose transpose, int n, int k,
                 float alpha, const float *a, int lda, float beta, float *c, int ldc);
void cblas_dtrsm(blas_order order, blas_side side, blas_triangle triangle, blas_transpose transpose,
                 blas_diagonal diagonal, int m, int n, double alpha, const double *a, int lda, double *b,
                 int ldb);

/* LAPACK: column-major, and pivots count from 1. Fortran takes the length of each character argument at the
 * end of the list: pass 1. */
void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *pivots, int *info);
void dgetrs_(const char *transpose, const int *n, const int *count, const double *a, const int *lda,
             const int *pivots, double *b, const int *ldb, int *info, size_t transpose_length);
void dgetri_(const int *n, double *a, const int *lda, const int *pivots, double *work, const int *work_size,
             int *info);
void dpotrf_(const char *triangle, const int *n, double *a, const int *lda, int *info,
             size_t triangle_length);
void dgeqrf_(const int *m, const int *n, double *a, const int *lda, double *tau, double *work,
             const int *work_size, int *info);
void dorgqr_(const int *m, const int *n, const int *k, double *a, const int *lda, const double *tau,
             double *work, const int *work_size, int *info);

#endif
