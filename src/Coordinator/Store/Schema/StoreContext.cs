using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace EegSearch.Coordinator.Store.Schema;

/// <summary>The schema, which is the same on every provider. Invariants are constraints here, not checks in code.</summary>
internal abstract class StoreContext(DbContextOptions options) : DbContext(options)
{
    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        Searches(modelBuilder);
        Trials(modelBuilder.Entity<TrialRow>());
        Attempts(modelBuilder.Entity<AttemptRow>());
        Curves(modelBuilder);
        Units(modelBuilder);
        Access(modelBuilder);
        modelBuilder.Entity<BlobRow>().ToTable("blobs").HasKey(blob => blob.Hash);
        modelBuilder.Entity<BlobRow>().HasIndex(blob => blob.Upload).IsUnique();
        modelBuilder
            .Entity<BlobChunkRow>()
            .ToTable("blob_chunks")
            .HasKey(chunk => new { chunk.Upload, chunk.Position });
    }

    private static void Access(ModelBuilder model)
    {
        var tokens = model
            .Entity<TokenRow>()
            .ToTable("access_tokens", table =>
                table.HasCheckConstraint(
                    "ck_access_tokens_role",
                    "role IN ('viewer', 'user', 'admin', 'worker')"
                )
            );
        tokens.HasKey(token => token.Name);
        tokens.HasIndex(token => token.Hash).IsUnique();

        var grants = model.Entity<BlobGrantRow>().ToTable("blob_grants");
        grants.HasKey(grant => new { grant.Hash, grant.Grantee });
        grants.HasOne<BlobRow>().WithMany().HasForeignKey(grant => grant.Hash);
    }

    private static void Searches(ModelBuilder model)
    {
        var searches = model
            .Entity<SearchRow>()
            .ToTable("searches", table =>
            {
                table.HasCheckConstraint(
                    "ck_searches_state",
                    "state IN ('running', 'paused', 'finished', 'failed', 'cancelled')"
                );
                table.HasCheckConstraint(
                    "ck_searches_ended",
                    "(state IN ('running', 'paused')) = (ended_at IS NULL)"
                );
            });
        searches.Property(search => search.PlanVersion).HasColumnName("numerics_version");
        searches.HasIndex(search => search.RequestId).IsUnique();
        searches.HasIndex(search => search.Priority).HasFilter("serving");

        var datasets = model.Entity<SearchDatasetRow>().ToTable("search_datasets");
        datasets.HasKey(dataset => new { dataset.SearchId, dataset.Position });
        datasets.HasOne<SearchRow>().WithMany().HasForeignKey(dataset => dataset.SearchId);
        datasets
            .HasOne<BlobRow>()
            .WithMany()
            .HasForeignKey(dataset => dataset.Hash)
            .OnDelete(DeleteBehavior.Restrict);

        var modules = model.Entity<SearchModuleRow>().ToTable("search_modules");
        modules.HasKey(module => new { module.SearchId, module.Path });
        modules.HasOne<SearchRow>().WithMany().HasForeignKey(module => module.SearchId);
        modules
            .HasOne<BlobRow>()
            .WithMany()
            .HasForeignKey(module => module.Hash)
            .OnDelete(DeleteBehavior.Restrict);

        var folds = model.Entity<FoldRow>().ToTable("folds");
        folds.HasKey(fold => new
        {
            fold.SearchId,
            fold.Dataset,
            fold.Key,
        });
        folds.HasOne<SearchRow>().WithMany().HasForeignKey(fold => fold.SearchId);
    }

    private static void Trials(EntityTypeBuilder<TrialRow> trials)
    {
        trials.ToTable("trials", table =>
        {
            table.HasCheckConstraint(
                "ck_trials_state",
                "state IN ('queued', 'running', 'finished', 'failed', 'cancelled')"
            );
            table.HasCheckConstraint("ck_trials_attempt", "(state = 'running') = (attempt IS NOT NULL)");
        });
        trials.Property(trial => trial.Needs).HasDefaultValue(string.Empty);
        trials.HasOne<SearchRow>().WithMany().HasForeignKey(trial => trial.SearchId);
        trials
            .HasOne<BlobRow>()
            .WithMany()
            .HasForeignKey(trial => trial.Checkpoint)
            .OnDelete(DeleteBehavior.Restrict);
        trials
            .HasOne<BlobRow>()
            .WithMany()
            .HasForeignKey(trial => trial.Model)
            .OnDelete(DeleteBehavior.Restrict);
        trials.HasIndex(trial => new { trial.SearchId, trial.Key }).IsUnique();
        trials
            .HasIndex(trial => new
            {
                trial.SearchId,
                trial.Dataset,
                trial.Rank,
                trial.Id,
            })
            .IsDescending(false, false, true, false)
            .HasFilter("state = 'queued'")
            .HasDatabaseName("ix_trials_queue");
        trials.HasIndex(trial => trial.RunKey).HasFilter("state = 'finished'");
        trials.HasIndex(trial => trial.Checkpoint).HasFilter("checkpoint IS NOT NULL");
        trials.HasIndex(trial => trial.Model).HasFilter("model IS NOT NULL");
    }

    private static void Attempts(EntityTypeBuilder<AttemptRow> attempts)
    {
        attempts.ToTable("attempts", table =>
            table.HasCheckConstraint("ck_attempts_ended", "(ended_at IS NULL) = (ending IS NULL)")
        );
        attempts.HasOne<TrialRow>().WithMany().HasForeignKey(attempt => attempt.TrialId);
        attempts.HasIndex(attempt => attempt.TrialId);
        attempts
            .HasIndex(attempt => new { attempt.SearchId, attempt.TrialId })
            .IsUnique()
            .HasFilter("ended_at IS NULL")
            .HasDatabaseName("ix_attempts_open");
        attempts.HasIndex(attempt => new { attempt.SearchId, attempt.Id });
    }

    private static void Curves(ModelBuilder model)
    {
        var epochs = model.Entity<EpochRow>().ToTable("epochs");
        epochs.HasKey(epoch => new { epoch.TrialId, epoch.Epoch });
        epochs.HasOne<TrialRow>().WithMany().HasForeignKey(epoch => epoch.TrialId);

        var outcomes = model.Entity<OutcomeRow>().ToTable("outcomes");
        outcomes.HasKey(outcome => new { outcome.TrialId, outcome.Stop });
        outcomes.HasOne<TrialRow>().WithMany().HasForeignKey(outcome => outcome.TrialId);
    }

    private static void Units(ModelBuilder model)
    {
        var units = model
            .Entity<UnitRow>()
            .ToTable("units", table =>
                table.HasCheckConstraint("ck_units_record", "done = (record IS NOT NULL)")
            );
        units.HasKey(unit => new { unit.SearchId, unit.Number });
        units.HasOne<SearchRow>().WithMany().HasForeignKey(unit => unit.SearchId);
        units.HasIndex(unit => unit.SearchId).HasFilter("NOT done");

        var links = model.Entity<UnitTrialRow>().ToTable("unit_trials");
        links.HasKey(link => new
        {
            link.SearchId,
            link.Unit,
            link.TrialId,
        });
        links.HasOne<UnitRow>().WithMany().HasForeignKey(link => new { link.SearchId, link.Unit });
    }
}
