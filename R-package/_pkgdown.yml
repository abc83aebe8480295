# `make site` builds the site, and adds the README and docs/ as its pages.
template:
  bootstrap: 5
  includes:
    in_header: |
      <style>
      /* What is wider than a narrow screen scrolls by itself. */
      main table { display: block; overflow-x: auto; }
      math[display="block"] { overflow: auto hidden; padding: 0.3em 0; }
      math { font-family: "Cambria Math", "STIX Two Math", "DejaVu Math TeX Gyre", math; }
      @media (max-width: 767px) {
        main table { font-size: 0.85em; }
        .row > aside { margin-inline: 0; }
      }
      </style>

navbar:
  structure:
    left: [intro, reference, articles, background, news]
  components:
    background:
      text: Background
      menu:
        - {text: Methods, href: methods.html}
        - {text: Validation, href: validation.html}
        - {text: Validation tables, href: validation-tables.html}
        - {text: Performance, href: performance.html}
        - {text: Architecture, href: architecture.html}

reference:
  - title: Overview
    contents: [linksae-package]
  - title: Estimators from unit data
    contents: [sae_eblup, sae_reblup, sae_mq, sae_outlier, sae_ebp, sae_glmm, linksae-options]
  - title: Wrong links
    contents: [link_auto, link_exchangeable, link_mixture, sae_linkage_quality]
  - title: Estimators from area data
    contents:
      [sae_direct, sae_smooth, sae_fh, sae_counts, effect_spatial, sae_moran, sae_subsets, sae_benchmark]
  - title: Estimators from registers
    contents:
      [sae_spree, sae_rates, sae_life_expectancy, sae_dual_system, sae_coverage,
       sae_misclassification, sae_progressive]
  - title: Working with a fit
    contents:
      [linksae-fit, summary.linksae, plot.linksae, predict.linksae, linksae-tidiers, sae_compare,
       sae_draws, sae_table, sae_export]
  - title: Studies and sensitivity
    contents: [sae_study, study_model, study_estimator, sae_scramble, sae_sensitivity]
  - title: Settings and data
    contents: [linksae-data, sae_population, sae_control, linked_survey]

articles:
  - title: Tutorials
    navbar: ~
    contents:
      [linksae, linked-data, shares, outliers, area-level, space-and-time, poverty, registers, large-data,
       migrating]
