using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Strategies;

/// <summary>
/// Decides which candidates one selection trains, and for how long. It is a pure function of the stages so far.
/// </summary>
internal interface IStrategy
{
    /// <summary>The next stage, all of which is scored before it is asked again. Empty when the selection can be made.</summary>
    IReadOnlyList<Probe> Next(IReadOnlyList<IReadOnlyList<Finding>> stages);
}

/// <summary>One point of the space.</summary>
/// <param name="Params">As written, without defaults.</param>
/// <param name="Training">Equal for candidates that one training scores: those that are equivalent or
/// differ only in length.</param>
/// <param name="Length">Its epochs or trees; 1 for a model with neither.</param>
/// <param name="Resumable">Whether its training can stop early and carry on later.</param>
internal sealed record Candidate(Settings Params, string Training, int Length, bool Resumable);

/// <summary>A request for a candidate's score at its full length, or at a shorter one.</summary>
internal sealed record Probe(Candidate Candidate, int Length)
{
    public Probe(Candidate candidate)
        : this(candidate, candidate.Length) { }

    public bool IsPartial => Length < Candidate.Length;
}

/// <summary>A probe's mean validation score; null where it diverged or failed.</summary>
internal sealed record Finding(Probe Probe, double? Score);
