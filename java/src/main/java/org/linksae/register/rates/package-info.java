/** Rates by area and cohort from counts and exposures, and life expectancy from them. */
@NullMarked
package org.linksae.register.rates;

import org.jspecify.annotations.NullMarked;
