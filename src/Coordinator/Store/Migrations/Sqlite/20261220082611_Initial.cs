using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EegSearch.Coordinator.Store.Migrations.Sqlite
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
                    upload = table.Column<string>(type: "TEXT", nullable: false),
                    position = table.Column<int>(type: "INTEGER", nullable: false),
                    written_at = table.Column<long>(type: "INTEGER", nullable: false),
                    data = table.Column<byte[]>(type: "BLOB", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_blob_chunks", x => new { x.upload, x.position });
                });

            migrationBuilder.CreateTable(
                name: "blobs",
                columns: table => new
                {
                    hash = table.Column<string>(type: "TEXT", nullable: false),
                    upload = table.Column<string>(type: "TEXT", nullable: false),
                    size = table.Column<long>(type: "INTEGER", nullable: false),
                    touched_at = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_blobs", x => x.hash);
                });

            migrationBuilder.CreateTable(
                name: "searches",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    name = table.Column<string>(type: "TEXT", nullable: false),
                    state = table.Column<string>(type: "TEXT", nullable: false),
                    error = table.Column<string>(type: "TEXT", nullable: true),
                    serving = table.Column<bool>(type: "INTEGER", nullable: false),
                    priority = table.Column<int>(type: "INTEGER", nullable: false),
                    reuse = table.Column<bool>(type: "INTEGER", nullable: false),
                    fingerprint = table.Column<string>(type: "TEXT", nullable: false),
                    request_id = table.Column<string>(type: "TEXT", nullable: false),
                    file_name = table.Column<string>(type: "TEXT", nullable: false),
                    source = table.Column<string>(type: "TEXT", nullable: false),
                    overrides = table.Column<string>(type: "TEXT", nullable: false),
                    warnings = table.Column<string>(type: "TEXT", nullable: false),
                    metric = table.Column<string>(type: "TEXT", nullable: false),
                    leaky = table.Column<bool>(type: "INTEGER", nullable: false),
                    candidates = table.Column<int>(type: "INTEGER", nullable: false),
                    expected_trials = table.Column<long>(type: "INTEGER", nullable: false),
                    release = table.Column<string>(type: "TEXT", nullable: false),
                    numerics_version = table.Column<int>(type: "INTEGER", nullable: false),
                    submitted_at = table.Column<long>(type: "INTEGER", nullable: false),
                    ended_at = table.Column<long>(type: "INTEGER", nullable: true)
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
                    search_id = table.Column<string>(type: "TEXT", nullable: false),
                    dataset = table.Column<string>(type: "TEXT", nullable: false),
                    key = table.Column<string>(type: "TEXT", nullable: false),
                    parts = table.Column<byte[]>(type: "BLOB", nullable: false)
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
                    search_id = table.Column<string>(type: "TEXT", nullable: false),
                    position = table.Column<int>(type: "INTEGER", nullable: false),
                    name = table.Column<string>(type: "TEXT", nullable: false),
                    hash = table.Column<string>(type: "TEXT", nullable: false)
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
                    id = table.Column<long>(type: "INTEGER", nullable: false)
                        .Annotation("Sqlite:Autoincrement", true),
                    search_id = table.Column<string>(type: "TEXT", nullable: false),
                    key = table.Column<string>(type: "TEXT", nullable: false),
                    run_key = table.Column<string>(type: "TEXT", nullable: false),
                    role = table.Column<string>(type: "TEXT", nullable: false),
                    permuted = table.Column<bool>(type: "INTEGER", nullable: false),
                    dataset = table.Column<string>(type: "TEXT", nullable: false),
                    fold_key = table.Column<string>(type: "TEXT", nullable: false),
                    settings = table.Column<string>(type: "TEXT", nullable: false),
                    label = table.Column<string>(type: "TEXT", nullable: false),
                    description = table.Column<string>(type: "TEXT", nullable: false),
                    seed = table.Column<long>(type: "INTEGER", nullable: false),
                    stops = table.Column<string>(type: "TEXT", nullable: false),
                    length = table.Column<int>(type: "INTEGER", nullable: false),
                    length_name = table.Column<string>(type: "TEXT", nullable: true),
                    keep_model = table.Column<bool>(type: "INTEGER", nullable: false),
                    keep_checkpoint = table.Column<bool>(type: "INTEGER", nullable: false),
                    cost = table.Column<double>(type: "REAL", nullable: false),
                    rank = table.Column<double>(type: "REAL", nullable: false),
                    state = table.Column<string>(type: "TEXT", nullable: false),
                    attempt = table.Column<long>(type: "INTEGER", nullable: true),
                    failures = table.Column<int>(type: "INTEGER", nullable: false),
                    losses = table.Column<int>(type: "INTEGER", nullable: false),
                    exclusive = table.Column<bool>(type: "INTEGER", nullable: false),
                    error = table.Column<string>(type: "TEXT", nullable: true),
                    checkpoint = table.Column<string>(type: "TEXT", nullable: true),
                    checkpoint_epoch = table.Column<int>(type: "INTEGER", nullable: false),
                    inherited_epochs = table.Column<int>(type: "INTEGER", nullable: false),
                    reached = table.Column<int>(type: "INTEGER", nullable: false),
                    reused = table.Column<bool>(type: "INTEGER", nullable: false),
                    diverged_at = table.Column<int>(type: "INTEGER", nullable: false),
                    predictions = table.Column<byte[]>(type: "BLOB", nullable: true),
                    model = table.Column<string>(type: "TEXT", nullable: true),
                    milliseconds = table.Column<long>(type: "INTEGER", nullable: false)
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
                    search_id = table.Column<string>(type: "TEXT", nullable: false),
                    number = table.Column<int>(type: "INTEGER", nullable: false),
                    revision = table.Column<int>(type: "INTEGER", nullable: false),
                    done = table.Column<bool>(type: "INTEGER", nullable: false),
                    has_winner = table.Column<bool>(type: "INTEGER", nullable: false),
                    waiting_on = table.Column<long>(type: "INTEGER", nullable: true),
                    record = table.Column<string>(type: "TEXT", nullable: true)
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
                    id = table.Column<long>(type: "INTEGER", nullable: false)
                        .Annotation("Sqlite:Autoincrement", true),
                    trial_id = table.Column<long>(type: "INTEGER", nullable: false),
                    search_id = table.Column<string>(type: "TEXT", nullable: false),
                    worker = table.Column<string>(type: "TEXT", nullable: false),
                    started_at = table.Column<long>(type: "INTEGER", nullable: false),
                    lease_until = table.Column<long>(type: "INTEGER", nullable: false),
                    ended_at = table.Column<long>(type: "INTEGER", nullable: true),
                    ending = table.Column<string>(type: "TEXT", nullable: true),
                    error = table.Column<string>(type: "TEXT", nullable: true)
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
                    trial_id = table.Column<long>(type: "INTEGER", nullable: false),
                    epoch = table.Column<int>(type: "INTEGER", nullable: false),
                    train_loss = table.Column<double>(type: "REAL", nullable: false),
                    train_accuracy = table.Column<double>(type: "REAL", nullable: false),
                    seconds = table.Column<double>(type: "REAL", nullable: false),
                    examples = table.Column<int>(type: "INTEGER", nullable: false),
                    loss = table.Column<double>(type: "REAL", nullable: true),
                    accuracy = table.Column<double>(type: "REAL", nullable: true),
                    balanced_accuracy = table.Column<double>(type: "REAL", nullable: true),
                    kappa = table.Column<double>(type: "REAL", nullable: true),
                    f1 = table.Column<double>(type: "REAL", nullable: true),
                    roc_auc = table.Column<double>(type: "REAL", nullable: true)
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
                    trial_id = table.Column<long>(type: "INTEGER", nullable: false),
                    stop = table.Column<int>(type: "INTEGER", nullable: false),
                    kept_epoch = table.Column<int>(type: "INTEGER", nullable: false)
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
                    search_id = table.Column<string>(type: "TEXT", nullable: false),
                    unit = table.Column<int>(type: "INTEGER", nullable: false),
                    trial_id = table.Column<long>(type: "INTEGER", nullable: false)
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
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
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
