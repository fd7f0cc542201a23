//! Each parameter's symbol and a short description, as the dashboard shows them.

use super::param::Param;

/// Returns the parameter's symbol, such as β₀, and one short sentence about its effect.
pub fn about_param(param: Param) -> (&'static str, &'static str) {
    match param {
        Param::StepSize => ("β₀", "Longer steps are faster, and noisier."),
        Param::Smoothing => ("μ₀", "Wider probes are calmer, but less exact."),
        Param::DistanceWeight => ("M", "How little the baseline trusts far data."),
        Param::Window => ("s_max", "How many past batches the baseline uses."),
        Param::Baseline => ("baseline", "Where c comes from; none sets c = 0."),
        Param::StepDecay => ("decay", "Factor on β per iteration; 1 is constant."),
        Param::SmoothingDecay => ("γ", "Factor on μ per iteration; 1 is constant."),
        Param::MinSmoothing => ("μ_min", "The floor that μ decays to."),
        Param::BatchSize => ("m₀", "Samples in the first batch."),
        Param::BatchGrowth => ("m growth", "Samples added to each later batch."),
        Param::BaselineSamples => ("c₀ size", "Samples for c₀, or for a fresh baseline."),
        Param::Directions => ("directions", "How the random directions are drawn."),
        Param::Output => ("output", "Return the last iterate, or a random one."),
        Param::FinalStep => ("β end ×", "Adaptive's last β, as a share of β₀."),
        Param::FinalSmoothing => ("μ end ×", "Adaptive's last μ, as a share of μ₀."),
        Param::Normalise => ("RMS step", "Adaptive divides g by its running RMS."),
        Param::Slopes => ("slopes", "Adaptive also learns from the slopes of f."),
        Param::Explore => ("explore", "Adaptive drifts off plateaus."),
        Param::Boost => ("boost", "Adaptive speeds up while its steps agree."),
        Param::Average => ("average", "Last share of the run adaptive averages."),
        Param::Guard => ("guard", "A loss far from the others is skipped."),
        Param::CommonSeeds => ("common seeds", "The probes of an estimate share a seed."),
        Param::Resize => ("resize", "Surrogate's radius follows the evidence."),
        Param::Reshape => ("reshape", "Surrogate's probes follow the curvature."),
        Param::Debias => ("debias", "Surrogate takes out the probes' bias."),
        Param::Survey => ("survey", "Latest points that surrogate refits to."),
        Param::FaultShare => ("faults", "Most of the losses that may be skipped."),
        Param::Steady => ("steady", "Surrogate is wary of what may be chance."),
        Param::Settle => ("settle", "A ± is given only once x has settled."),
        Param::Revision => ("revision", "1 replays surrogate's older stored runs."),
        Param::Probes => ("probes", "Directions that share each batch."),
        Param::Mirror => ("mirror", "Also probes x − μu, as two-point does."),
        Param::Widen => ("widen", "Draws u wider, and weights it back."),
        Param::Constant => ("fixed c", "The c of the baseline 'fixed'."),
    }
}
