using Microsoft.EntityFrameworkCore.Migrations;
using Npgsql.EntityFrameworkCore.PostgreSQL.Metadata;

#nullable disable

namespace EegSearch.Coordinator.Store.Migrations.Postgres
{
    /// <inheritdoc />
    internal partial class Initial : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "blob_chunks",
                columns: table => new
                {
                    upload = table.Column<string>(type: "text", nullable: false),
                    position = table.Column<int>(type: "integer", nullable: false),
                    written_at = table.Column<long>(type: "bigint", nullable: false),
                    data = table.Column<byte[]>(type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_blob_chunks", x => new { x.upload, x.position });
                });

            migrationBuilder.CreateTable(
                name: "blobs",
                columns: table => new
                {
                    hash = table.Column<string>(type: "text", nullable: false),
                    upload = table.Column<string>(type: "text", nullable: false),
                    size = table.Column<long>(type: "bigint", nullable: false),
                    touched_at = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_blobs", x => x.hash);
                });

            migrationBuilder.CreateTable(
                name: "searches",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false),
                    name = table.Column<string>(type: "text", nullable: false),
                    state = table.Column<string>(type: "text", nullable: false),
                    error = table.Column<string>(type: "text", nullable: true),
                    serving = table.Column<bool>(type: "boolean", nullable: false),
                    priority = table.Column<int>(type: "integer", nullable: false),
                    reuse = table.Column<bool>(type: "boolean", nullable: false),
                    fingerprint = table.Column<string>(type: "text", nullable: false),
                    request_id = table.Column<string>(type: "text", nullable: false),
                    file_name = table.Column<string>(type: "text", nullable: false),
                    source = table.Column<string>(type: "text", nullable: false),
                    overrides = table.Column<string>(type: "text", nullable: false),
                    warnings = table.Column<string>(type: "text", nullable: false),
                    metric = table.Column<string>(type: "text", nullable: false),
                    leaky = table.Column<bool>(type: "boolean", nullable: false),
                    candidates = table.Column<int>(type: "integer", nullable: false),
                    expected_trials = table.Column<long>(type: "bigint", nullable: false),
                    release = table.Column<string>(type: "text", nullable: false),
                    numerics_version = table.Column<int>(type: "integer", nullable: false),
                    submitted_at = table.Column<long>(type: "bigint", nullable: false),
                    ended_at = table.Column<long>(type: "bigint", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_searches", x => x.id);
                    table.CheckConstraint("ck_searches_ended", "(state IN ('running', 'paused')) = (ended_at IS NULL)");
                    table.CheckConstraint("ck_searches_state", "state IN ('running', 'paused', 'finished', 'failed', 'cancelled')");
                });

            migrationBuilder.CreateTable(
                name: "folds",
                columns: table => new
                {
                    search_id = table.Column<string>(type: "text", nullable: false),
                    dataset = table.Column<string>(type: "text", nullable: false),
                    key = table.Column<string>(type: "text", nullable: false),
                    parts = table.Column<byte[]>(type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_folds", x => new { x.search_id, x.dataset, x.key });
                    table.ForeignKey(
                        name: "fk_folds_searches_search_id",
                        column: x => x.search_id,
                        principalTable: "searches",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "search_datasets",
                columns: table => new
                {
                    search_id = table.Column<string>(type: "text", nullable: false),
                    position = table.Column<int>(type: "integer", nullable: false),
                    name = table.Column<string>(type: "text", nullable: false),
                    hash = table.Column<string>(type: "text", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_search_datasets", x => new { x.search_id, x.position });
                    table.ForeignKey(
                        name: "fk_search_datasets_blobs_hash",
                        column: x => x.hash,
                        principalTable: "blobs",
                        principalColumn: "hash",
                        onDelete: ReferentialAction.Restrict);
                    table.ForeignKey(
                        name: "fk_search_datasets_searches_search_id",
                        column: x => x.search_id,
                        principalTable: "searches",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "trials",
                columns: table => new
                {
                    id = table.Column<long>(type: "bigint", nullable: false)
                        .Annotation("Npgsql:ValueGenerationStrategy", NpgsqlValueGenerationStrategy.IdentityByDefaultColumn),
                    search_id = table.Column<string>(type: "text", nullable: false),
                    key = table.Column<string>(type: "text", nullable: false),
                    run_key = table.Column<string>(type: "text", nullable: false),
                    role = table.Column<string>(type: "text", nullable: false),
                    permuted = table.Column<bool>(type: "boolean", nullable: false),
                    dataset = table.Column<string>(type: "text", nullable: false),
                    fold_key = table.Column<string>(type: "text", nullable: false),
                    settings = table.Column<string>(type: "text", nullable: false),
                    label = table.Column<string>(type: "text", nullable: false),
                    description = table.Column<string>(type: "text", nullable: false),
                    seed = table.Column<long>(type: "bigint", nullable: false),
                    stops = table.Column<string>(type: "text", nullable: false),
                    length = table.Column<int>(type: "integer", nullable: false),
                    length_name = table.Column<string>(type: "text", nullable: true),
                    keep_model = table.Column<bool>(type: "boolean", nullable: false),
                    keep_checkpoint = table.Column<bool>(type: "boolean", nullable: false),
                    cost = table.Column<double>(type: "double precision", nullable: false),
                    rank = table.Column<double>(type: "double precision", nullable: false),
                    state = table.Column<string>(type: "text", nullable: false),
                    attempt = table.Column<long>(type: "bigint", nullable: true),
                    failures = table.Column<int>(type: "integer", nullable: false),
                    losses = table.Column<int>(type: "integer", nullable: false),
                    exclusive = table.Column<bool>(type: "boolean", nullable: false),
                    error = table.Column<string>(type: "text", nullable: true),
                    checkpoint = table.Column<string>(type: "text", nullable: true),
                    checkpoint_epoch = table.Column<int>(type: "integer", nullable: false),
                    inherited_epochs = table.Column<int>(type: "integer", nullable: false),
                    reached = table.Column<int>(type: "integer", nullable: false),
                    reused = table.Column<bool>(type: "boolean", nullable: false),
                    diverged_at = table.Column<int>(type: "integer", nullable: false),
                    predictions = table.Column<byte[]>(type: "bytea", nullable: true),
                    model = table.Column<string>(type: "text", nullable: true),
                    milliseconds = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_trials", x => x.id);
                    table.CheckConstraint("ck_trials_attempt", "(state = 'running') = (attempt IS NOT NULL)");
                    table.CheckConstraint("ck_trials_state", "state IN ('queued', 'running', 'finished', 'failed', 'cancelled')");
                    table.ForeignKey(
                        name: "fk_trials_blobs_checkpoint",
                        column: x => x.checkpoint,
                        principalTable: "blobs",
                        principalColumn: "hash",
                        onDelete: ReferentialAction.Restrict);
                    table.ForeignKey(
                        name: "fk_trials_blobs_model",
                        column: x => x.model,
                        principalTable: "blobs",
                        principalColumn: "hash",
                        onDelete: ReferentialAction.Restrict);
                    table.ForeignKey(
                        name: "fk_trials_searches_search_id",
                        column: x => x.search_id,
                        principalTable: "searches",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "units",
                columns: table => new
                {
                    search_id = table.Column<string>(type: "text", nullable: false),
                    number = table.Column<int>(type: "integer", nullable: false),
                    revision = table.Column<int>(type: "integer", nullable: false),
                    done = table.Column<bool>(type: "boolean", nullable: false),
                    has_winner = table.Column<bool>(type: "boolean", nullable: false),
                    waiting_on = table.Column<long>(type: "bigint", nullable: true),
                    record = table.Column<string>(type: "text", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_units", x => new { x.search_id, x.number });
                    table.CheckConstraint("ck_units_record", "done = (record IS NOT NULL)");
                    table.ForeignKey(
                        name: "fk_units_searches_search_id",
                        column: x => x.search_id,
                        principalTable: "searches",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "attempts",
                columns: table => new
                {
                    id = table.Column<long>(type: "bigint", nullable: false)
                        .Annotation("Npgsql:ValueGenerationStrategy", NpgsqlValueGenerationStrategy.IdentityByDefaultColumn),
                    trial_id = table.Column<long>(type: "bigint", nullable: false),
                    search_id = table.Column<string>(type: "text", nullable: false),
                    worker = table.Column<string>(type: "text", nullable: false),
                    started_at = table.Column<long>(type: "bigint", nullable: false),
                    lease_until = table.Column<long>(type: "bigint", nullable: false),
                    ended_at = table.Column<long>(type: "bigint", nullable: true),
                    ending = table.Column<string>(type: "text", nullable: true),
                    error = table.Column<string>(type: "text", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_attempts", x => x.id);
                    table.CheckConstraint("ck_attempts_ended", "(ended_at IS NULL) = (ending IS NULL)");
                    table.ForeignKey(
                        name: "fk_attempts_trials_trial_id",
                        column: x => x.trial_id,
                        principalTable: "trials",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "epochs",
                columns: table => new
                {
                    trial_id = table.Column<long>(type: "bigint", nullable: false),
                    epoch = table.Column<int>(type: "integer", nullable: false),
                    train_loss = table.Column<double>(type: "double precision", nullable: false),
                    train_accuracy = table.Column<double>(type: "double precision", nullable: false),
                    seconds = table.Column<double>(type: "double precision", nullable: false),
                    examples = table.Column<int>(type: "integer", nullable: false),
                    loss = table.Column<double>(type: "double precision", nullable: true),
                    accuracy = table.Column<double>(type: "double precision", nullable: true),
                    balanced_accuracy = table.Column<double>(type: "double precision", nullable: true),
                    kappa = table.Column<double>(type: "double precision", nullable: true),
                    f1 = table.Column<double>(type: "double precision", nullable: true),
                    roc_auc = table.Column<double>(type: "double precision", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_epochs", x => new { x.trial_id, x.epoch });
                    table.ForeignKey(
                        name: "fk_epochs_trials_trial_id",
                        column: x => x.trial_id,
                        principalTable: "trials",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "outcomes",
                columns: table => new
                {
                    trial_id = table.Column<long>(type: "bigint", nullable: false),
                    stop = table.Column<int>(type: "integer", nullable: false),
                    kept_epoch = table.Column<int>(type: "integer", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_outcomes", x => new { x.trial_id, x.stop });
                    table.ForeignKey(
                        name: "fk_outcomes_trials_trial_id",
                        column: x => x.trial_id,
                        principalTable: "trials",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "unit_trials",
                columns: table => new
                {
                    search_id = table.Column<string>(type: "text", nullable: false),
                    unit = table.Column<int>(type: "integer", nullable: false),
                    trial_id = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_unit_trials", x => new { x.search_id, x.unit, x.trial_id });
                    table.ForeignKey(
                        name: "fk_unit_trials_units_search_id_unit",
                        columns: x => new { x.search_id, x.unit },
                        principalTable: "units",
                        principalColumns: new[] { "search_id", "number" },
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateIndex(
                name: "ix_attempts_open",
                table: "attempts",
                columns: new[] { "search_id", "trial_id" },
                unique: true,
                filter: "ended_at IS NULL");

            migrationBuilder.CreateIndex(
                name: "ix_attempts_search_id_id",
                table: "attempts",
                columns: new[] { "search_id", "id" });

            migrationBuilder.CreateIndex(
                name: "ix_attempts_trial_id",
                table: "attempts",
                column: "trial_id");

            migrationBuilder.CreateIndex(
                name: "ix_blobs_upload",
                table: "blobs",
                column: "upload",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "ix_search_datasets_hash",
                table: "search_datasets",
                column: "hash");

            migrationBuilder.CreateIndex(
                name: "ix_searches_priority",
                table: "searches",
                column: "priority",
                filter: "serving");

            migrationBuilder.CreateIndex(
                name: "ix_searches_request_id",
                table: "searches",
                column: "request_id",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "ix_trials_checkpoint",
                table: "trials",
                column: "checkpoint",
                filter: "checkpoint IS NOT NULL");

            migrationBuilder.CreateIndex(
                name: "ix_trials_model",
                table: "trials",
                column: "model",
                filter: "model IS NOT NULL");

            migrationBuilder.CreateIndex(
                name: "ix_trials_queue",
                table: "trials",
                columns: new[] { "search_id", "dataset", "rank", "id" },
                descending: new[] { false, false, true, false },
                filter: "state = 'queued'");

            migrationBuilder.CreateIndex(
                name: "ix_trials_run_key",
                table: "trials",
                column: "run_key",
                filter: "state = 'finished'");

            migrationBuilder.CreateIndex(
                name: "ix_trials_search_id_key",
                table: "trials",
                columns: new[] { "search_id", "key" },
                unique: true);

            migrationBuilder.CreateIndex(
                name: "ix_units_search_id",
                table: "units",
                column: "search_id",
                filter: "NOT done");

            migrationBuilder.Sql("""
                -- Read-only views for Grafana and for people, described in docs/monitoring.md. Unlike the tables, their columns stay.
                CREATE SCHEMA IF NOT EXISTS dashboard;

                CREATE VIEW dashboard.searches AS
                SELECT s.id AS search, s.name, s.state, s.metric, s.leaky, s.priority, s.error,
                       to_timestamp(s.submitted_at / 1000.0) AS submitted, to_timestamp(s.ended_at / 1000.0) AS ended
                FROM searches s;

                CREATE VIEW dashboard.trials AS
                SELECT t.search_id AS search, t.id AS trial, t.role, t.state, t.label AS candidate, t.description AS fold,
                       t.permuted, t.reused, t.reached AS epoch, t.length AS epochs, t.error
                FROM trials t;

                CREATE VIEW dashboard.leaderboard AS
                SELECT s.id AS search, trim(t.label || coalesce(' ' || t.length_name || '=' || o.stop, '')) AS candidate,
                       avg(CASE s.metric WHEN 'accuracy' THEN e.accuracy WHEN 'balanced-accuracy' THEN e.balanced_accuracy
                                         WHEN 'kappa' THEN e.kappa WHEN 'f1' THEN e.f1 ELSE e.roc_auc END) AS validation,
                       count(*) AS folds
                FROM searches s
                JOIN trials t ON t.search_id = s.id
                JOIN outcomes o ON o.trial_id = t.id
                JOIN epochs e ON e.trial_id = o.trial_id AND e.epoch = o.kept_epoch
                WHERE t.role = 'selection' AND NOT t.permuted
                GROUP BY s.id, t.label, t.length_name, o.stop;

                CREATE VIEW dashboard.curves AS
                SELECT t.search_id AS search, t.id AS trial, t.label AS candidate, t.description AS fold, e.epoch,
                       e.train_loss, e.train_accuracy, e.loss AS validation_loss, e.accuracy AS validation_accuracy, e.seconds
                FROM trials t
                JOIN epochs e ON e.trial_id = t.id;

                CREATE VIEW dashboard.attempts AS
                SELECT a.search_id AS search, a.trial_id AS trial, a.id AS attempt, a.worker, a.ending, a.error,
                       to_timestamp(a.started_at / 1000.0) AS started, to_timestamp(a.ended_at / 1000.0) AS ended
                FROM attempts a;
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.Sql("DROP SCHEMA dashboard CASCADE");

            migrationBuilder.DropTable(
                name: "attempts");

            migrationBuilder.DropTable(
                name: "blob_chunks");

            migrationBuilder.DropTable(
                name: "epochs");

            migrationBuilder.DropTable(
                name: "folds");

            migrationBuilder.DropTable(
                name: "outcomes");

            migrationBuilder.DropTable(
                name: "search_datasets");

            migrationBuilder.DropTable(
                name: "unit_trials");

            migrationBuilder.DropTable(
                name: "trials");

            migrationBuilder.DropTable(
                name: "units");

            migrationBuilder.DropTable(
                name: "blobs");

            migrationBuilder.DropTable(
                name: "searches");
        }
    }
}
