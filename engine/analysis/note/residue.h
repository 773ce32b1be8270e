/* What a note has besides clean partials: the noise of its attack, and the roughness around them.
 */
#pragma once

#include "analysis/note/extent.h"

/* `note` holds the sound of the fitted `partials`. Each adds to it a share of `mixture` − `note`.
 */
void qv_residue_add_roughness(const QvExcerpt *mixture, const QvPartials *partials,
                              QvExcerpt *note);
void qv_residue_add_attack(const QvExcerpt *mixture, const QvPartials *partials,
                           const QvExtent *extent, QvExcerpt *note);
