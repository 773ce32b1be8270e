/* What the spectrum at one moment says about a click: which ridge is meant, and of which series of
 * partials it could be a member. */
#pragma once

#include "analysis/note/excerpt.h"
#include "mask/mask.h"

#define QV_MAX_PARTIALS 96

/* The highest partial that a click is taken for. */
#define QV_MAX_CLICKED 16

/* How far to each side of a click these functions look. */
#define QV_COMB_REACH_S 1.2

typedef struct {
    double time_s, pitch_hz;
    int count;
    int clicked;                        /* the index of the partial under the click */
    double ratios[QV_MAX_PARTIALS];     /* to the pitch */
    double amplitudes[QV_MAX_PARTIALS]; /* 0 where there is no peak */
    double support; /* 0 to 1: how many of the partials that only this pitch explains are there */
    double misfit;  /* 0 to 1: how far the low peaks lie from their places */
    double
        others_db; /* the power of the other partials against the clicked one and its multiples */
    double surplus_db; /* how far the clicked partial and its multiples stand above the others */
} QvComb;

typedef struct {
    QvPoint at;
    double contrast; /* with the spectrum around it; 0 if there is only silence or noise */
} QvRidge;

/* The ridge nearest a click. */
QvRidge qv_ridge_find(const QvExcerpt *excerpt, QvPoint click);

/* The series, stretched if that fits better, that has the ridge as partial `number`, from 1. */
QvComb qv_comb_fit(const QvExcerpt *excerpt, QvPoint ridge, int number);
