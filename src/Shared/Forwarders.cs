using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Searches;

// The names of release 0.1.0 that have been replaced. Programs written against that release still use them.
#pragma warning disable IDE0161 // One file holds the forwarders of several namespaces.

namespace EegSearch.Shared.Datasets
{
    public sealed partial record ClassSpec
    {
        [Obsolete($"Use {nameof(MaxClasses)}.")]
        public const int MostClasses = MaxClasses;
    }

    public static partial class DatasetFormat
    {
        [Obsolete($"Use {nameof(MaxTableBytes)}.")]
        public const int MostTableBytes = MaxTableBytes;
    }

    public sealed partial record DatasetSpec
    {
        [Obsolete($"Use {nameof(MaxRate)}.")]
        public const double MostRate = MaxRate;
    }
}

namespace EegSearch.Shared.Documents
{
    public sealed partial class DocumentParser
    {
        [Obsolete($"Use {nameof(MaxCharacters)}.")]
        public const int MostCharacters = MaxCharacters;

        [Obsolete($"Use {nameof(MaxDepth)}.")]
        public const int MostDepth = MaxDepth;

        [Obsolete($"Use {nameof(MaxNodes)}.")]
        public const int MostNodes = MaxNodes;
    }
}

namespace EegSearch.Shared.Folds
{
    [Obsolete($"Use {nameof(SegmentSet)}.")]
    public sealed class Pool
    {
        private Pool(SegmentSet segments) => Segments = segments;

        public int Count => Segments.Count;

        public int Classes => Segments.Classes;

        internal SegmentSet Segments { get; }

        public static Pool Of(DatasetTable table, IReadOnlyList<int> labels, int windows = 1) =>
            new(SegmentSet.Of(table, labels, windows));

        public static Pool Union(IReadOnlyList<Pool> pools) =>
            new(SegmentSet.Union([.. pools.Select(pool => pool.Segments)]));

        public Segment SegmentAt(int index) => Segments.SegmentAt(index);

        public int LabelAt(int index) => Segments.LabelAt(index);

        public (Pool Taken, Pool Others) Divide(Func<int, bool> takes) => Wrap(Segments.Divide(takes));

        public IEnumerable<(string Subject, Pool Pool)> BySubject() =>
            Segments.BySubject().Select(own => (own.Subject, new Pool(own.Segments)));

        public Part ToPart() => Segments.ToPart();

        internal static (Pool Taken, Pool Others) Wrap((SegmentSet Taken, SegmentSet Others) parts) =>
            (new(parts.Taken), new(parts.Others));
    }

    [Obsolete($"Use {nameof(StratifiedAssignment)}.")]
    public sealed class Deck(Pool pool, SplitBy by, ulong seed)
    {
        private readonly StratifiedAssignment _assignment = new(pool.Segments, by, seed);

        public int Count => _assignment.Count;

        public (Pool Taken, Pool Others) Fold(int fold, int folds) =>
            Pool.Wrap(_assignment.Fold(fold, folds));

        public (Pool Taken, Pool Others) Share(double fraction) => Pool.Wrap(_assignment.Share(fraction));
    }
}
