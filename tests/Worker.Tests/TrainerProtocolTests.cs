using CsCheck;
using EegSearch.Worker.Trainers;
using Google.Protobuf;
using static EegSearch.Worker.Trainers.Failure.Types;

namespace EegSearch.Worker.Tests;

public sealed class TrainerProtocolTests
{
    [Fact]
    public void Read_AfterNoiseAndCutAnywhere_GivesExactlyTheWholeMessages() =>
        Gen.Select(Gen.Byte.Array[0, 20], Gen.Byte.Array[0, 50].Array[1, 5], Gen.Int[0, 300])
            .Sample(
                (noise, bodies, kept) =>
                {
                    var sent = bodies
                        .Select(body => new Report
                        {
                            Checkpoint = new Checkpoint { Data = ByteString.CopyFrom(body) },
                        })
                        .ToList();
                    using var pipe = new MemoryStream();
                    pipe.Write(noise);
                    MessageFraming.WritePreamble(pipe);
                    pipe.Write([.. sent.SelectMany(MessageFraming.Encode).Take(kept)]);
                    pipe.Position = 0;

                    Assert.True(MessageFraming.SkipToPreamble(pipe));
                    foreach (var report in sent)
                    {
                        kept -= sizeof(int) + report.CalculateSize();
                        Assert.Equal(kept >= 0 ? report : null, MessageFraming.Read(pipe, Report.Parser));
                    }
                },
                seed: "0000000000001",
                threads: 1
            );

    [Theory]
    [InlineData(137, true, "", (int)Cause.OutOfMemory)]
    [InlineData(137, false, "", (int)Cause.Killed)]
    [InlineData(143, true, "", (int)Cause.Killed)]
    [InlineData(134, false, "what():  std::bad_alloc", (int)Cause.OutOfMemory)]
    [InlineData(134, false, "Out of memory.", (int)Cause.OutOfMemory)]
    [InlineData(139, true, "", (int)Cause.Error)]
    [InlineData(0, false, "", (int)Cause.Error)]
    public void Explain_ByExitCodeAndLastWords_TellsMemoryFromPreemptionFromACrash(
        int exitCode,
        bool counted,
        string words,
        int cause
    ) => Assert.Equal((Cause)cause, TrainerExitAnalyzer.Explain(exitCode, counted, [words]).Cause);
}
