using EegSearch.Shared.Datasets;
using EegSearch.Shared.Steps;

namespace EegSearch.Kernels.Engines;

/// <summary>
/// Unlabelled examples, as the dataset holds them or as a transform sees them. Nothing is worked out until a row
/// is read, so overlapping windows and augmented copies take no memory. A view belongs to one thread.
/// </summary>
internal abstract class SignalView(SignalFormat format)
{
    public SignalFormat Format { get; } = format;

    public abstract int Count { get; }

    /// <summary>Whether a row depends on the seed with which it is read.</summary>
    public abstract bool IsRandom { get; }

    /// <summary>The position, within its part, of the segment that an example comes from.</summary>
    public abstract int SegmentOf(int example);

    /// <summary>Whose session a segment of the part is from.</summary>
    public abstract Domain DomainOf(int segment);

    /// <summary>
    /// Under mixup, the other segment that is in an example, and its share. The share is otherwise 0.
    /// </summary>
    public virtual (int Segment, float Share) MixedInto(int example, ulong seed) => default;

    /// <summary>One channel of one example. It is valid until the next call.</summary>
    /// <param name="example">Its position in this view.</param>
    /// <param name="channel">Its position in <see cref="Format"/>.</param>
    /// <param name="seed">Decides whatever is random, and changes with each epoch.</param>
    /// <param name="buffer">Room for one row. The view may write the row there, or return other memory.</param>
    public abstract ReadOnlySpan<float> Row(int example, int channel, ulong seed, Span<float> buffer);
}
